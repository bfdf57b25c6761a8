#include "link/frame_reader.h"

#include "codecs/codec.h"
#include "link/packet.h"

namespace nlc::link {
namespace {

constexpr std::size_t short_text_bytes = 512;
/// Ten times what the longest text takes by default, in `english` on a slow computer.
constexpr Seconds wary_time = 60;

} // namespace

FrameReader::NotNow::NotNow()
    : DecodeError("a long text was not read, since a long false frame came less than a minute ago")
{
}

FrameReader::FrameReader(const Settings& settings)
    : short_text_(settings.models, {}, std::min(settings.max_text, short_text_bytes)),
      one_packet_(settings.models, {}, std::min(settings.max_text, max_packet_text)),
      long_text_(settings.models, {}, settings.max_text),
      has_long_texts_(settings.max_text > short_text_bytes)
{
}

Decoded FrameReader::read(ByteView frame, bool may_be_long, Seconds now, const Stop& stop)
{
    try {
        return short_text_.decode(frame, stop);
    } catch (const TextTooLong&) {
        if (!has_long_texts_)
            throw;
    }
    if (now < wary_until_)
        throw NotNow();
    try {
        return (may_be_long ? long_text_ : one_packet_).decode(frame, stop);
    } catch (const DecodeError&) {
        wary_until_ = now + wary_time;
        throw;
    }
}

} // namespace nlc::link
