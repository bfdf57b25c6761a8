#include "node/frame_reader.h"

#include "codecs/codec.h"

#include <algorithm>

namespace nlc::node {
namespace {

constexpr std::size_t short_text_bytes = 512;

/// Ten times what a byte takes to decode, in `english` on a slow computer.
constexpr Seconds pause_per_byte = 60.0 / 16384;
constexpr Seconds least_pause = 60;

/// No real text shrinks more. What a frame yields beyond this goes in the bucket.
constexpr std::size_t greatest_real_ratio = 32;
constexpr Seconds bucket_size = 4 * max_message_bytes * pause_per_byte;

} // namespace

FrameReader::NotNow::NotNow()
    : DecodeError("a long text was not read, since false or inflated frames have just taken their "
                  "share of the time")
{
}

FrameReader::FrameReader(const Coding& coding)
    : short_text_(coding.models, {}, std::min(coding.max_text, short_text_bytes)),
      one_packet_(coding.models, {}, std::min(coding.max_text, max_packet_text)),
      long_text_(coding.models, {}, coding.max_text), max_text_(coding.max_text)
{
}

Decoded FrameReader::read(ByteView frame, const std::vector<Context>& contexts, bool may_be_long,
                          std::optional<Seconds> now, const Stop& stop)
{
    // Of two that pass the check, nothing tells which is right.
    const auto fits = [&](const Context& one) { return short_text_.fits(frame, one); };
    const Context context = std::count_if(contexts.begin(), contexts.end(), fits) == 1
                                ? *std::find_if(contexts.begin(), contexts.end(), fits)
                                : Context("");
    const Decoder& decoder = may_be_long ? long_text_ : one_packet_;
    if (!now || max_text_ <= short_text_bytes)
        return decoder.decode(frame, context, stop);
    try {
        return short_text_.decode(frame, context, stop);
    } catch (const TextTooLong&) {
        if (*now < short_texts_until_)
            throw NotNow();
    }
    try {
        Decoded decoded = decoder.decode(frame, context, stop);
        charge_for(decoded, frame.size(), *now);
        return decoded;
    } catch (const DecodeError&) {
        const std::size_t most_bytes = may_be_long ? max_text_ : max_packet_text;
        short_texts_until_ = *now + std::max(least_pause, pause_per_byte * most_bytes);
        throw;
    }
}

void FrameReader::charge_for(const Decoded& decoded, std::size_t frame_bytes, Seconds now)
{
    const std::size_t text_bytes = decoded.text.size();
    const std::size_t excess = text_bytes - std::min(text_bytes, greatest_real_ratio * frame_bytes);
    bucket_empty_at_ = std::max(bucket_empty_at_, now) + pause_per_byte * excess;
    short_texts_until_ = bucket_empty_at_ - bucket_size;
}

bool FrameReader::is_canonical(ByteView frame, const Stop& stop) const
{
    try {
        const Decoded decoded = short_text_.decode(frame, stop);
        return !decoded.model || encode(*decoded.model, decoded.text, {}, stop) == frame;
    } catch (const TextTooLong&) {
        return true;
    } catch (const DecodeError&) {
        return false;
    }
}

} // namespace nlc::node
