#include "link/history.h"

#include "coding/bytes.h"
#include "link/callsign.h"
#include "link/numbering.h"
#include "model/check.h"

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t max_streams = 4096;
/// The latest would do, were no sender's clock ever set back.
constexpr std::size_t messages_kept = 8;

/// What is not answered cannot be told that it seems old. So that a clock which was set back
/// silences its station only briefly, order is kept over no more than this.
constexpr Seconds unanswered_reach = 300;

constexpr std::string_view memory_magic = "NLCS";
constexpr std::uint32_t memory_version = 1;

} // namespace

History::History(std::string own, ByteView memory)
    : own_(std::move(own)), to_us_(max_streams), others_(max_streams)
{
    try {
        if (!memory.empty())
            recall(memory);
    } catch (const FormatError& error) {
        throw InputError(std::string("cannot read the station's memory: ") + error.what());
    }
}

std::optional<Answer> History::answer_if_old(const Data& data, Seconds now)
{
    const Ends ends(data.from, data.to);
    Streams& streams = streams_to(data.to);
    const Stream* stream = streams.find(ends);
    if (!stream)
        return std::nullopt;
    const Seconds silence = now - stream->heard_at;
    if (silence > memory_time) {
        streams.erase(ends);
        return std::nullopt;
    }

    const Message& latest = stream->messages.back();
    for (const Message& message : stream->messages) {
        if (message.number != data.number || message.check != data.check)
            continue;
        if (&message == &latest)
            streams.use(ends, {}).heard_at = now;
        return message.answer;
    }
    const bool is_late =
        is_own(data.to)
            ? is_behind(data.number, latest.number, order_reach)
            : is_behind(data.number, latest.number, unanswered_reach) && silence < unanswered_reach;
    return is_late ? std::optional<Answer>(TooOld{latest.number}) : std::nullopt;
}

void History::add(const Data& data, const Answer& answer, Seconds now)
{
    Stream& stream = streams_to(data.to).use({data.from, data.to}, {});
    stream.heard_at = now;
    if (stream.messages.size() == messages_kept)
        stream.messages.erase(stream.messages.begin());
    stream.messages.push_back({data.number, data.check, answer});
}

Bytes History::memory() const
{
    ByteWriter writer;
    writer.raw(memory_magic);
    writer.fixed(memory_version);
    for (const Streams* streams : {&to_us_, &others_}) {
        for (const auto& [ends, stream] : streams->entries()) {
            writer.string(ends.first);
            writer.string(ends.second);
            writer.fixed(static_cast<std::int64_t>(std::ceil(stream.heard_at)));
            writer.varint(stream.messages.size());
            for (const Message& message : stream.messages) {
                writer.fixed(message.number);
                writer.fixed(message.check);
                writer.fixed<std::uint8_t>(std::holds_alternative<Refused>(message.answer));
            }
        }
    }
    const Bytes memory = writer.finish();
    return memory + check_of(std::nullopt, memory);
}

void History::recall(ByteView memory)
{
    require_format(memory.substr(0, memory_magic.size()) == memory_magic,
                   "this is another kind of file");
    const ByteView covered = memory.substr(0, memory.size() - check_bytes);
    ByteReader reader(covered);
    reader.raw(memory_magic.size());
    require_format(reader.fixed<std::uint32_t>() == memory_version, "it is from a newer gr-nlc");
    require_format(memory.substr(covered.size()) == check_of(std::nullopt, covered),
                   "it is damaged; remove it");

    while (!reader.rest().empty()) {
        Data data;
        data.from = reader.string();
        data.to = reader.string();
        require_format(is_callsign(data.from) && is_callsign(data.to), "a call sign is not valid");
        const auto heard_at = static_cast<Seconds>(reader.fixed<std::int64_t>());
        require_format(std::abs(heard_at) < 1e15, "a time is out of range");
        for (std::size_t left = reader.varint(1, messages_kept); left > 0; --left) {
            data.number = reader.fixed<std::uint32_t>() & number_mask;
            data.check = reader.fixed<std::uint16_t>();
            const bool was_refused = reader.fixed<std::uint8_t>() != 0;
            add(data, was_refused ? Answer(Refused{}) : Answer(Delivered{}), heard_at);
        }
    }
}

} // namespace nlc::link
