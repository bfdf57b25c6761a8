#include "coding/seal.h"

#include "coding/check.h"

namespace nlc {
namespace {

/// Added to a short length, and alone it announces a long one. A frame that loses its mark then
/// begins with no shipped model's tag, and is refused.
constexpr std::size_t length_bias = 32;
constexpr std::size_t longest_short_inner = 255 - length_bias;
constexpr std::size_t longest_inner = 1 + max_message_bytes;
constexpr std::size_t short_header_bytes = 2;
constexpr std::size_t long_length_bytes = 3;

} // namespace

Bytes sealed(ByteView inner, std::uint64_t fingerprint)
{
    Bytes frame(1, seal_mark);
    if (inner.size() <= longest_short_inner) {
        frame.push_back(static_cast<char>(length_bias + inner.size()));
    } else {
        frame.push_back(static_cast<char>(length_bias));
        for (std::size_t byte = 0; byte < long_length_bytes; ++byte)
            frame.push_back(static_cast<char>(inner.size() >> 8 * byte));
    }
    frame += inner;
    return frame + check_of(fingerprint, frame);
}

SealedFrame::SealedFrame(ByteView bytes)
{
    const auto byte_at = [bytes](std::size_t at) -> std::size_t {
        return static_cast<std::uint8_t>(bytes[at]);
    };
    if (bytes.size() < short_header_bytes)
        return;
    const std::size_t length_byte = byte_at(1);
    const bool is_long = length_byte == length_bias;
    const std::size_t header_bytes = short_header_bytes + (is_long ? long_length_bytes : 0);
    if (bytes.size() < header_bytes)
        return;

    std::size_t length = length_byte > length_bias ? length_byte - length_bias : 0;
    for (std::size_t at = header_bytes; at > short_header_bytes; --at)
        length = length << 8 | byte_at(at - 1);
    if (length == 0 || length > longest_inner || is_long != (length > longest_short_inner)) {
        state = State::bad_length;
        return;
    }

    inner = bytes.substr(header_bytes, length);
    if (const std::size_t size = header_bytes + length + check_bytes; size <= bytes.size()) {
        state = State::whole;
        whole = bytes.substr(0, size);
    }
}

bool SealedFrame::passes_check(std::uint64_t fingerprint) const
{
    const std::size_t covered = whole.size() - check_bytes;
    return whole.substr(covered) == check_of(fingerprint, whole.substr(0, covered));
}

} // namespace nlc
