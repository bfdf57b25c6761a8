// Any bytes as a run of adaptive packets, heard by a station that is in the midst of sending.

#include "link/adaptive_packet.h"
#include "coding/bytes.h"
#include "link/network.h"

#include <cstdlib>

namespace {

using namespace nlc::link;

void require(bool holds)
{
    if (!holds)
        std::abort();
}

/// A fuzzer seldom finds a tag or a call sign. So a packet may be made out as from B to A, or as
/// B's answer to the last named packet that A has sent.
nlc::Bytes made_plausible(nlc::ByteView bytes, const AdaptiveData& asked)
{
    try {
        AdaptivePacket packet = unpack_adaptive(bytes);
        if (auto* data = std::get_if<AdaptiveData>(&packet)) {
            data->name = {"B", "A", data->is_named ? data->name.number % 4 : 1};
            if (data->segment && data->segment->total == data->content.size())
                data->segment->check = check_of_payload(data->content);
            return pack(*data);
        }
        if (const auto* reply = std::get_if<AdaptiveReply>(&packet))
            return pack(*reply, asked.name,
                        asked.segment ? asked.segment->check : check_of_payload(asked.content));
    } catch (const nlc::FormatError&) {
    }
    return nlc::Bytes(bytes);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    // A slow model would take the fuzzer's time, and its frames have a fuzzer of their own.
    const nlc::Stop at_once = [] { return true; };
    static const nlc::ModelPtr held[] = {nlc::load_model("english"), nlc::load_model("world"),
                                         nlc::load_model("nybble"), nlc::load_model("varbyte"),
                                         nlc::load_model("wordcode")};
    Settings settings = adaptive_settings("A");
    settings.retries = 2;
    Network network;
    network.add(settings);
    AdaptiveData asked;
    std::size_t ended = 0;
    network.on_transmission = [&](std::size_t, const Transmission& sent) {
        require(airtime_of(sent, settings) <= settings.speeds->longest_transmission);
        if (names_its_sender(sent.packet))
            if (const AdaptivePacket packet = unpack_adaptive(sent.packet); packet.index() == 0)
                asked = std::get<AdaptiveData>(packet);
    };
    network.on_status = [&](std::size_t, const Status& status) {
        ended += status.state != Status::State::sent;
    };
    for (const nlc::Bytes& text : {nlc::Bytes(600, '\xff'), nlc::Bytes("ok"), nlc::Bytes("bye")})
        network.send(0, text, "B");
    network.run_for(0.1);

    // Each packet follows a byte with its length and a flag, and a byte with a pause and an SNR.
    for (nlc::ByteView bytes(reinterpret_cast<const char*>(data), size); bytes.size() >= 2;) {
        const auto head = static_cast<std::uint8_t>(bytes[0]);
        const auto air = static_cast<std::uint8_t>(bytes[1]);
        network.run_for(air % 16);
        const nlc::ByteView rest = bytes.substr(2, head / 2);
        bytes.remove_prefix(2 + rest.size());
        const nlc::Bytes packet = nlc::Bytes(1, 12).append(rest);
        const Signal signal{air / 4.0 - 25, 0, settings.speeds->usual, air % 2 == 1};
        try {
            for (const Event& event :
                 network[0].hear(head % 2 ? made_plausible(packet, asked) : packet, signal,
                                 network.now(), at_once))
                if (const auto* status = std::get_if<Status>(&event))
                    network.on_status(0, *status);
        } catch (const nlc::Stopped&) {
        }
    }
    network.run();
    require(ended == 3 && network[0].pending() == 0);
    return 0;
}
