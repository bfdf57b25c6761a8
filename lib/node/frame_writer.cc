#include "node/frame_writer.h"

#include "coding/seal.h"
#include "node/frame_reader.h"

#include <fmt/core.h>

namespace nlc::node {
namespace {

/// A predictive model on a slow computer.
constexpr Seconds decoding_time_per_byte = 0.5e-3;

/// A station that keeps refusing contexts is offered one only once in twenty messages.
constexpr double most_refusals = 2.5, forgiven_per_delivery = 1.0 / 20;

} // namespace

void FrameWriter::require_within_limit(std::string_view text) const
{
    if (text.size() > coding_.max_text)
        throw InputError(fmt::format(
            "the message is longer than max_text, {} bytes; split it, or raise that at both ends",
            coding_.max_text));
}

Bytes FrameWriter::frame_of(std::string_view text, const Stop& stop, const Context& context) const
{
    require_within_limit(text);
    const Model& model = *coding_.models.front();
    Bytes frame = encode(model, text, context, {}, stop);
    if (static_cast<std::uint8_t>(frame.front()) < first_user_tag)
        return frame;
    // Another model may have the same tag, and would read fluent, false text. A seal covers the
    // fingerprint. Where it eats the gain, the text goes as it is.
    frame = sealed(frame, model.fingerprint());
    return frame.size() <= text.size() ? frame : Bytes(1, '\0').append(text);
}

link::Payload FrameWriter::payload_of(Bytes frame, std::size_t text_bytes)
{
    return {std::move(frame), text_bytes > max_packet_text, decoding_time_per_byte * text_bytes};
}

link::Payload FrameWriter::next_payload(const std::string& text, const std::string& to,
                                        const Stop& stop)
{
    if (!coding_.context || to.empty())
        return payload_of(frame_of(text, stop), text.size());
    const std::vector<Context> contexts = sent_.contexts(callsign_, to);
    const bool offers = !contexts.empty() && refusals_.use(link::station_of(to), 0) < most_refusals;
    link::Payload payload =
        payload_of(frame_of(text, stop, offers ? contexts.back() : Context("")), text.size());
    payload.is_conditional = needs_context(payload.bytes);
    payload.fallback = [this, text, to, needed = payload.is_conditional](const Stop& later) {
        return recoded(text, to, needed, later);
    };
    sent_.add(callsign_, to, text);
    return payload;
}

link::Payload FrameWriter::recoded(const std::string& text, const std::string& to,
                                   bool needed_context, const Stop& stop)
{
    link::Payload payload = payload_of(frame_of(text, stop), text.size());
    double& refusals = refusals_.use(link::station_of(to), 0);
    refusals = std::min(refusals + needed_context, most_refusals + 1);
    sent_.forget(callsign_, to);
    sent_.add(callsign_, to, text);
    return payload;
}

void FrameWriter::note(const Status& status)
{
    if (status.state == Status::State::failed)
        sent_.forget(callsign_, status.to);
    double* const refusals = refusals_.find(link::station_of(status.to));
    if (refusals && status.state == Status::State::delivered)
        *refusals = std::max(0.0, *refusals - forgiven_per_delivery);
}

} // namespace nlc::node
