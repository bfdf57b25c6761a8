#include "link/duplicate_filter.h"

#include "coding/bytes.h"
#include "coding/check.h"
#include "link/callsign.h"
#include "link/sequence_numbers.h"

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t max_streams = 4096;
/// Keep 8 for duplicate detection, because a sender's clock may step back.
constexpr std::size_t messages_kept = 8;

/// What is not answered cannot be told that it seems old. So that a clock which was set back
/// silences its station only briefly, order is kept over no more than this.
constexpr Seconds unanswered_reorder_window = 300;

constexpr std::string_view memory_magic = "NLCS";
constexpr std::uint32_t memory_version = 1;

void write_stream(ByteWriter& writer, const std::string& from, const std::string& to,
                  Seconds heard_at, const std::vector<DuplicateFilter::Message>& messages)
{
    const auto is_answered = [](const auto& message) { return message.answer.has_value(); };
    const std::size_t count = std::count_if(messages.begin(), messages.end(), is_answered);
    if (count == 0)
        return;
    writer.string(from);
    writer.string(to);
    writer.fixed(static_cast<std::int64_t>(std::ceil(heard_at)));
    writer.varint(count);
    for (const DuplicateFilter::Message& message : messages) {
        if (!message.answer)
            continue;
        writer.fixed(message.number);
        writer.fixed(message.check);
        writer.fixed<std::uint8_t>(std::holds_alternative<Nak>(*message.answer));
    }
}

} // namespace

DuplicateFilter::DuplicateFilter(std::string own, ByteView memory)
    : own_(std::move(own)), to_us_(max_streams), others_(max_streams)
{
    try {
        if (!memory.empty())
            restore(memory);
    } catch (const FormatError& error) {
        throw InputError(std::string("cannot read the station's memory: ") + error.what());
    }
}

void DuplicateFilter::start(Seconds now)
{
    for (Streams* streams : {&to_us_, &others_})
        for (const auto& [ends, stream] : streams->entries())
            for (Message& message : streams->find(ends)->messages)
                message.taken_at = message.heard_at = now;
}

DuplicateFilter::Message* DuplicateFilter::find(const Data& data)
{
    Stream* const stream = streams_to(data.to).find({data.from, data.to});
    if (!stream)
        return nullptr;
    const auto found =
        std::find_if(stream->messages.rbegin(), stream->messages.rend(), [&](const Message& kept) {
            return kept.number == data.number && kept.check == data.check;
        });
    return found == stream->messages.rend() ? nullptr : &*found;
}

const DuplicateFilter::Message* DuplicateFilter::original_of(const Data& data, Seconds now)
{
    // Each message expires by itself, or one of a busy stream would be there when numbers wrap.
    Message* const message = find(data);
    if (!message || now - message->heard_at > memory_time)
        return nullptr;
    message->longest_gap = std::max(message->longest_gap, now - message->heard_at);
    message->heard_at = now;
    Stream& stream = streams_to(data.to).use({data.from, data.to}, {});
    if (message == &stream.messages.back())
        stream.heard_at = now;
    return message;
}

std::optional<std::uint32_t> DuplicateFilter::overtaken_by(const Data& data, Seconds now)
{
    const Stream* const stream = streams_to(data.to).find({data.from, data.to});
    if (!stream)
        return std::nullopt;
    const Seconds silence = std::abs(now - stream->heard_at);
    const std::uint32_t latest = stream->messages.back().number;
    const bool is_late =
        is_own(data.to) ? silence <= memory_time && is_behind(data.number, latest, reorder_window)
                        : silence < unanswered_reorder_window &&
                              is_behind(data.number, latest, unanswered_reorder_window);
    return is_late ? std::optional(latest) : std::nullopt;
}

void DuplicateFilter::add(const Data& data, Seconds now)
{
    Stream& stream = streams_to(data.to).use({data.from, data.to}, {});
    stream.heard_at = now;
    if (stream.messages.size() == messages_kept)
        stream.messages.erase(stream.messages.begin());
    stream.messages.push_back({data.number, data.check, std::nullopt, now, now});
}

void DuplicateFilter::set_answer(const Data& data, const std::optional<Answer>& answer)
{
    if (Message* const message = find(data))
        message->answer = answer;
}

Bytes DuplicateFilter::memory() const
{
    ByteWriter writer;
    writer.raw(memory_magic);
    writer.fixed(memory_version);
    for (const Streams* streams : {&to_us_, &others_})
        for (const auto& [ends, stream] : streams->entries())
            write_stream(writer, ends.first, ends.second, stream.heard_at, stream.messages);
    // No packet comes from the empty call sign, so version 1.1 passes over this.
    if (last_sent_)
        write_stream(writer, "", "", 0, {{*last_sent_, 0, Ack{}}});
    const Bytes memory = writer.finish();
    return memory + check_of(std::nullopt, memory);
}

void DuplicateFilter::restore(ByteView memory)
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
            const bool was_rejected = reader.fixed<std::uint8_t>() != 0;
            if (data.from.empty()) {
                last_sent_ = data.number;
                continue;
            }
            add(data, heard_at);
            set_answer(data, was_rejected ? Answer(Nak{}) : Answer(Ack{}));
        }
    }
}

} // namespace nlc::link
