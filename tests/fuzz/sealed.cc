// Any bytes as a sealed frame, as armor, as a stream to cut, and as a message to send so.

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/frame_cutter.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

namespace {

constexpr nlc::FrameOptions with_seal{false, false, true};
constexpr nlc::FrameOptions with_seal_and_armor{false, false, true, true};
constexpr nlc::FrameOptions bare_armor{false, true, false, true};

void require(bool holds)
{
    if (!holds)
        std::abort();
}

void decode_or_refuse(const nlc::Decoder& decoder, nlc::ByteView frame)
{
    try {
        require(decoder.decode(frame).text.size() <= nlc::max_message_bytes);
    } catch (const nlc::DecodeError&) {
    }
}

/// The frames in `stream`. With the parts between them, they must hold every byte but zeros.
std::vector<nlc::Bytes> frames_in(nlc::ByteView stream, std::size_t step, bool patient)
{
    nlc::FrameCutter cutter;
    std::vector<nlc::Bytes> frames;
    nlc::Bytes given;
    const auto take = [&] {
        while (const auto part = cutter.next()) {
            given += part->bytes;
            if (part->is_frame)
                frames.push_back(part->bytes);
        }
    };
    for (std::size_t at = 0; at < stream.size(); at += step) {
        cutter.push(stream.substr(at, step));
        take();
        if (!patient && cutter.is_held_up()) {
            cutter.skip_to_whole_frame();
            take();
        }
    }
    cutter.finish();
    take();
    const auto without_zeros = [](nlc::Bytes bytes) {
        bytes.erase(std::remove(bytes.begin(), bytes.end(), '\0'), bytes.end());
        return bytes;
    };
    require(without_zeros(given) == without_zeros(nlc::Bytes(stream)));
    return frames;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    static const nlc::ModelPtr model = nlc::load_model("varbyte");
    // The limit keeps a slow model from taking the fuzzer's time, should a check pass by chance.
    static const nlc::Decoder sealed_reader({}, with_seal, 64);
    static const nlc::Decoder armor_reader({}, with_seal_and_armor, 64);
    static const nlc::Decoder bare_armor_reader({model}, bare_armor);
    static const nlc::Decoder receiver({model}, with_seal_and_armor);
    if (size == 0)
        return 0;
    const std::size_t step = 1 + data[0];
    const auto bytes = nlc::ByteView(reinterpret_cast<const char*>(data), size).substr(1);

    decode_or_refuse(sealed_reader, bytes);
    decode_or_refuse(armor_reader, bytes);
    decode_or_refuse(bare_armor_reader, bytes);
    const std::string armor = nlc::encode(*model, bytes, with_seal_and_armor);
    require(receiver.decode(armor + std::string(bytes)).text == bytes);

    // A fuzzer seldom finds a check, so a sound frame goes in the middle of its bytes.
    nlc::Bytes stream(bytes);
    stream.insert(bytes.size() / 2, nlc::encode(*model, bytes.substr(0, step), with_seal));
    const std::vector<nlc::Bytes> frames = frames_in(stream, step, true);
    require(!frames.empty() && frames == frames_in(stream, stream.size(), true));
    require(!frames_in(stream, step, false).empty());
    return 0;
}
