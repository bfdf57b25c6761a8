#include "link/adaptive_packet.h"

#include "coding/check.h"
#include "coding/packet_mark.h"
#include "link/callsign.h"
#include "link/fields.h"
#include "link/sequence_numbers.h"

#include <fmt/core.h>
#include <xxhash.h>

namespace nlc::link {
namespace {

// The second byte tells the kind. No packet has 12 characters of a call sign there, which tells it
// from one of version 1.0's chat.
constexpr std::uint8_t short_data_kind = 0x80, short_ack_kind = 0x40, named_data_kind = 0x20,
                       station_id_kind = 0x1F, named_reply_flag = 0x08;
constexpr std::string_view station_id_prefix = "DE ";

constexpr std::size_t word_bytes = 4;
constexpr int data_tag_bits = 25, reply_tag_bits = 23;
constexpr std::uint8_t short_segment_flag = 0x40;
constexpr std::uint32_t named_marker = 1u << 23, named_segment_flag = 1u << 22;
constexpr std::uint8_t has_more_flag = 0x80, batch_flag = 0x40, max_six_bits = 0x3F;

constexpr Seconds least_duration = 0.03, least_rest = 0.1;
constexpr double duration_steps_per_doubling = 3, rest_steps_per_doubling = 6;
constexpr double cn0_of_code_0 = 7;
constexpr std::int16_t unknown_offset = std::numeric_limits<std::int16_t>::min();

/// The first of a geometric series that is no less than `value`.
std::uint8_t steps_up_to(double value, double first, double steps_per_doubling, std::uint8_t most)
{
    constexpr double rounding_error = 1e-9;
    const double steps = steps_per_doubling * std::log2(std::max(value / first, 1.0));
    return static_cast<std::uint8_t>(std::min<double>(std::ceil(steps - rounding_error), most));
}

std::size_t tag_position(ByteView packet)
{
    return static_cast<std::uint8_t>(packet.at(1)) >= short_ack_kind ? 1 : 2;
}

/// Fills in the tag, which has been written as zeros.
Bytes tagged(Bytes packet, const MessageName& name, std::uint16_t check)
{
    const std::uint32_t tag = TagCheck(packet).tag_for(name, check);
    for (std::size_t byte = 0; byte < word_bytes; ++byte) {
        char& place = packet[tag_position(packet) + byte];
        place = static_cast<char>(place | tag >> 8 * (word_bytes - 1 - byte));
    }
    return packet;
}

void write_ascii_callsign(ByteWriter& writer, const std::string& callsign)
{
    writer.raw(callsign + ' ');
}

std::string checked_ascii_callsign(ByteView text)
{
    require_format(!text.empty() && is_callsign(text) && checked_callsign(text) == text,
                   "a call sign is not valid");
    return std::string(text);
}

std::string read_ascii_callsign(ByteReader& reader)
{
    std::string callsign = checked_ascii_callsign(reader.raw(reader.rest().find(' ')));
    reader.raw(1);
    return callsign;
}

std::uint32_t read_number(ByteReader& reader)
{
    const std::uint32_t number = read_big_endian(reader, number_bytes);
    require_format(number <= number_mask, "a number is out of range");
    return number;
}

std::uint8_t read_duration_code(ByteReader& reader)
{
    const auto code = reader.fixed<std::uint8_t>();
    require_format(code <= max_duration_code, "a number is out of range");
    return code;
}

void write_segment(ByteWriter& writer, const SegmentHeader& segment)
{
    const int rest = segment.rest_of_turn > 0
                         ? 1 + steps_up_to(segment.rest_of_turn, least_rest,
                                           rest_steps_per_doubling, max_six_bits - 1)
                         : 0;
    writer.fixed<std::uint8_t>((segment.has_more ? has_more_flag : 0) |
                               (segment.is_batch ? batch_flag : 0) | rest);
    writer.varint(segment.total);
    writer.varint(segment.offset);
    write_big_endian(writer, segment.check, check_bytes);
}

SegmentHeader read_segment(ByteReader& reader)
{
    SegmentHeader segment;
    const auto flags = reader.fixed<std::uint8_t>();
    segment.has_more = flags & has_more_flag;
    segment.is_batch = flags & batch_flag;
    if (const int rest = flags & max_six_bits; rest > 0)
        segment.rest_of_turn = least_rest * std::exp2((rest - 1) / rest_steps_per_doubling);
    segment.total = reader.varint(1, max_payload_bytes);
    segment.offset = reader.varint(0, segment.total);
    segment.check = static_cast<std::uint16_t>(read_big_endian(reader, check_bytes));
    require_format(reader.rest().size() <= segment.total - segment.offset,
                   "a segment ends after its message");
    return segment;
}

AdaptiveData read_adaptive_data(ByteReader& reader, std::uint8_t kind)
{
    AdaptiveData data;
    data.is_named = kind < short_data_kind;
    bool is_segment = false;
    if (data.is_named) {
        data.duration_code = kind & max_duration_code;
        const std::uint32_t header = read_big_endian(reader, number_bytes);
        require_format((header & ~(number_mask | named_segment_flag)) == named_marker,
                       "its kind is unknown, maybe from a newer gr-nlc");
        is_segment = header & named_segment_flag;
        data.name.number = header & number_mask;
        data.least_duration_code = read_duration_code(reader);
        data.name.to = read_ascii_callsign(reader);
        data.name.from = read_ascii_callsign(reader);
    } else {
        data.duration_code = kind >> 1 & max_duration_code;
        is_segment = kind & short_segment_flag;
        reader.raw(word_bytes - 1);
    }
    if (is_segment)
        data.segment = read_segment(reader);
    data.content = reader.rest();
    require_format(data.content.size() <= max_payload_bytes, "it is longer than any message");
    return data;
}

std::uint32_t path_field(const std::optional<PathReport>& path)
{
    if (!path)
        return 0;
    const auto code = static_cast<std::uint32_t>(
        std::clamp<double>(std::round(path->cn0_dbhz - cn0_of_code_0), 1, max_six_bits));
    return (code << 1 | path->is_fading) << reply_tag_bits;
}

std::optional<PathReport> read_path(ByteReader& reader)
{
    const std::uint32_t field = read_big_endian(reader, word_bytes) >> reply_tag_bits;
    const std::uint32_t code = field >> 1 & max_six_bits;
    return code == 0 ? std::nullopt
                     : std::optional(PathReport{cn0_of_code_0 + code, (field & 1) != 0});
}

void write_introduction(ByteWriter& writer, const Introduction& introduction)
{
    write_big_endian(writer, introduction.last_number, number_bytes);
    writer.fixed(introduction.least_duration_code);
    const std::optional<double> offset = introduction.freq_offset_hz;
    write_big_endian(writer,
                     offset && !std::isnan(*offset)
                         ? std::max<int>(nearest<std::int16_t>(*offset), unknown_offset + 1)
                         : unknown_offset,
                     2);
    write_ascii_callsign(writer, introduction.from);
}

Introduction read_introduction(ByteReader& reader)
{
    Introduction introduction;
    introduction.last_number = read_number(reader);
    introduction.least_duration_code = read_duration_code(reader);
    if (const auto offset = static_cast<std::int16_t>(read_big_endian(reader, 2));
        offset != unknown_offset)
        introduction.freq_offset_hz = offset;
    introduction.from = read_ascii_callsign(reader);
    return introduction;
}

void write_detail(ByteWriter&, const Ack&) {}
void write_detail(ByteWriter& writer, const Nak& nak) { writer.varint(nak.messages); }
void write_detail(ByteWriter& writer, const DuplicateNotice& notice)
{
    writer.fixed(notice.log_age);
}

void write_detail(ByteWriter& writer, const TooOld& too_old)
{
    write_big_endian(writer, too_old.latest, number_bytes);
}

void write_detail(ByteWriter& writer, const HeldRuns& held)
{
    for (const std::size_t run : held.runs)
        writer.varint(run);
}

/// `code` is the index in `AdaptiveAnswer`.
AdaptiveAnswer read_detail(ByteReader& reader, int code)
{
    switch (code) {
    case 0:
        return Ack{};
    case 1: {
        HeldRuns held;
        while (!reader.rest().empty() && held.runs.size() < max_held_runs)
            held.runs.push_back(reader.varint(0, max_payload_bytes));
        return held;
    }
    case 2:
        return TooOld{read_number(reader)};
    case 3:
        return Nak{static_cast<std::uint32_t>(reader.varint(1, Nak().messages))};
    case 4:
        return DuplicateNotice{reader.fixed<std::uint8_t>()};
    default:
        throw FormatError("its kind is unknown, maybe from a newer gr-nlc");
    }
}

AdaptiveReply read_adaptive_reply(ByteReader& reader, std::uint8_t kind)
{
    AdaptiveReply reply;
    reply.path = read_path(reader);
    if (kind < short_ack_kind) {
        if (kind & named_reply_flag)
            reply.introduction = read_introduction(reader);
        reply.answer = read_detail(reader, kind & ~named_reply_flag);
    }
    reader.expect_end();
    return reply;
}

} // namespace

Seconds duration_of(std::uint8_t code)
{
    return least_duration * std::exp2(code / duration_steps_per_doubling);
}

std::uint8_t code_of_duration(Seconds duration)
{
    return steps_up_to(duration, least_duration, duration_steps_per_doubling, max_duration_code);
}

Bytes pack(const AdaptiveData& data)
{
    ByteWriter writer;
    writer.fixed(adaptive_packet_mark);
    if (data.is_named) {
        writer.fixed<std::uint8_t>(named_data_kind | data.duration_code);
        write_big_endian(writer,
                         named_marker | (data.segment ? named_segment_flag : 0) | data.name.number,
                         number_bytes);
        writer.fixed(data.least_duration_code);
        write_ascii_callsign(writer, data.name.to);
        write_ascii_callsign(writer, data.name.from);
    } else {
        writer.fixed<std::uint8_t>(short_data_kind | (data.segment ? short_segment_flag : 0) |
                                   data.duration_code << 1);
        write_big_endian(writer, 0, word_bytes - 1);
    }
    if (data.segment)
        write_segment(writer, *data.segment);
    writer.raw(data.content);
    return data.is_named ? writer.finish() : tagged(writer.finish(), data.name, 0);
}

Bytes pack(const AdaptiveReply& reply, const MessageName& name, std::uint16_t check)
{
    ByteWriter writer;
    writer.fixed(adaptive_packet_mark);
    if (std::holds_alternative<Ack>(reply.answer) && !reply.introduction) {
        write_big_endian(writer, short_ack_kind << 24 | path_field(reply.path), word_bytes);
    } else {
        writer.fixed<std::uint8_t>((reply.introduction ? named_reply_flag : 0) |
                                   reply.answer.index());
        write_big_endian(writer, path_field(reply.path), word_bytes);
        if (reply.introduction)
            write_introduction(writer, *reply.introduction);
        std::visit([&](const auto& answer) { write_detail(writer, answer); }, reply.answer);
    }
    return tagged(writer.finish(), name, check);
}

Bytes pack(const StationId& id)
{
    return Bytes{adaptive_packet_mark, station_id_kind}.append(station_id_prefix).append(id.from);
}

AdaptivePacket unpack_adaptive(ByteView packet)
{
    ByteReader reader(packet);
    require_format(reader.fixed<char>() == adaptive_packet_mark, "its first byte is not 12");
    const auto kind = ByteReader(reader).fixed<std::uint8_t>();
    if (kind >= short_ack_kind && kind < short_data_kind)
        return read_adaptive_reply(reader, kind);
    reader.raw(1);
    if (kind >= named_data_kind)
        return read_adaptive_data(reader, kind);
    if (kind != station_id_kind)
        return read_adaptive_reply(reader, kind);
    require_format(reader.raw(station_id_prefix.size()) == station_id_prefix,
                   "a call sign is not valid");
    return StationId{checked_ascii_callsign(reader.rest())};
}

bool names_its_sender(ByteView packet)
{
    if (packet.size() < 2 || packet[0] != adaptive_packet_mark)
        return false;
    const auto kind = static_cast<std::uint8_t>(packet[1]);
    return kind >= named_reply_flag && kind < short_ack_kind;
}

TagCheck::TagCheck(ByteView packet)
{
    const bool is_data = static_cast<std::uint8_t>(packet.at(1)) >= short_data_kind;
    mask_ = (1u << (is_data ? data_tag_bits : reply_tag_bits)) - 1;
    ByteReader reader(packet);
    ByteWriter untagged;
    untagged.raw(reader.raw(tag_position(packet)));
    const std::uint32_t word = read_big_endian(reader, word_bytes);
    write_big_endian(untagged, word & ~mask_, word_bytes);
    untagged.raw(reader.rest());
    const Bytes rest = untagged.finish();
    tag_ = word & mask_;
    hash_of_rest_ = XXH32(rest.data(), rest.size(), 0);
}

std::uint32_t TagCheck::tag_for(const MessageName& name, std::uint16_t check) const
{
    const std::string text =
        fmt::format("{} {} {} {}", station_of(name.from), station_of(name.to), name.number, check);
    return XXH32(text.data(), text.size(), hash_of_rest_) & mask_;
}

} // namespace nlc::link
