// Any bytes as a packet, as a station's memory, and as a run of packets that a busy station hears.

#include "link/packet.h"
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

void unpack_or_refuse(nlc::ByteView bytes)
{
    try {
        require(std::visit([](const auto& packet) { return pack(packet); }, unpack(bytes)) ==
                bytes);
    } catch (const nlc::FormatError&) {
    }
}

void recall_or_refuse(nlc::ByteView bytes)
{
    // A fuzzer seldom finds a check, so the bytes are given one.
    nlc::Bytes memory = nlc::Bytes("NLCS\1\0\0\0", 8).append(bytes);
    const std::uint16_t check = check_of_payload(memory);
    memory += {static_cast<char>(check >> 8), static_cast<char>(check)};
    try {
        Station(usual_settings("A"), 0, memory).memory();
    } catch (const nlc::InputError&) {
    }
}

/// Nor does it find a receipt or a call sign. So a packet may be made out as from B to A, or as
/// B's answer to one that A has sent.
nlc::Bytes made_plausible(nlc::ByteView bytes, const std::vector<nlc::Bytes>& sent)
{
    try {
        Packet packet = unpack(bytes);
        if (auto* data = std::get_if<Data>(&packet)) {
            data->to = data->to.empty() ? "" : "A";
            return pack(*data);
        }
        if (std::holds_alternative<Datagram>(packet))
            return nlc::Bytes(bytes);
        const Reply& reply = std::get<Reply>(packet);
        return pack(Reply{"B", receipt_of(sent.at(reply.receipt % sent.size())), reply.answer});
    } catch (const nlc::FormatError&) {
        return nlc::Bytes(bytes);
    }
}

void hear_all(nlc::ByteView bytes)
{
    // A slow model would take the fuzzer's time, and its frames have a fuzzer of their own.
    const nlc::Stop at_once = [] { return true; };
    static const nlc::ModelPtr held[] = {nlc::load_model("english"), nlc::load_model("world"),
                                         nlc::load_model("nybble"), nlc::load_model("varbyte"),
                                         nlc::load_model("wordcode")};
    Settings settings = usual_settings("A");
    settings.mtu = 24;
    settings.old_chat = bytes.size() % 2;
    Network network;
    network.add(settings);
    std::vector<nlc::Bytes> sent;
    std::size_t ended = 0;
    network.on_transmission = [&](std::size_t, const Transmission& transmission) {
        require(transmission.packet.size() <= settings.mtu);
        sent.push_back(transmission.packet);
    };
    network.on_status = [&](std::size_t, const Status& status) {
        ended += status.state != Status::State::sent;
    };
    network.send(0, nlc::Bytes(200, '\xff'), "B");
    network.send(0, "ok", "B");
    network.run_for(0.1);

    // Each packet follows a byte with its length and a flag, and a byte with a pause.
    while (bytes.size() >= 2) {
        const auto head = static_cast<std::uint8_t>(bytes[0]);
        network.run_for(static_cast<std::uint8_t>(bytes[1]) / 32.0);
        const nlc::ByteView packet = bytes.substr(2, head / 2);
        bytes.remove_prefix(2 + packet.size());
        try {
            const Events events = network[0].hear(head % 2 ? made_plausible(packet, sent) : packet,
                                                  std::nullopt, network.now(), at_once);
            for (const Event& event : events)
                if (const auto* status = std::get_if<Status>(&event))
                    network.on_status(0, *status);
        } catch (const nlc::Stopped&) {
        }
    }
    network.run();
    require(ended == 2 && network[0].pending() == 0);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    const nlc::ByteView bytes(reinterpret_cast<const char*>(data), size);
    unpack_or_refuse(bytes);
    recall_or_refuse(bytes);
    hear_all(bytes);
    return 0;
}
