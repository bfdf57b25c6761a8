#include "link/packet.h"

#include "link/callsign.h"
#include "link/numbering.h"
#include "model/check.h"
#include "model/framing.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <limits>

namespace nlc::link {
namespace {

// The second byte is never ASCII that a call sign may have, which tells a packet from one of
// version 1.0's chat with a call sign of 14 characters.

/// A message's header: 1, whether it is a part, whether it is addressed, and its number.
constexpr std::size_t data_header_bytes = 3;
constexpr std::uint32_t addressed_flag = 1u << number_bits;
constexpr std::uint32_t part_flag = addressed_flag << 1;
constexpr std::uint32_t data_flag = part_flag << 1;
constexpr std::uint8_t least_data_byte = data_flag >> 16;

/// A reply's header: three zeros, two bits for the answer, and the receipt.
constexpr std::size_t reply_header_bytes = 4;
constexpr int receipt_bits = 27;
constexpr std::uint32_t receipt_mask = (1u << receipt_bits) - 1;
constexpr std::uint8_t last_reply_byte = 0x1F;
enum AnswerCode { delivered_code, progress_code, too_old_code };

constexpr std::size_t number_bytes = 3;
constexpr double snr_steps_per_db = 2;

void write_big_endian(ByteWriter& writer, std::uint32_t value, std::size_t bytes)
{
    while (bytes-- > 0)
        writer.fixed(static_cast<std::uint8_t>(value >> 8 * bytes));
}

std::uint32_t read_big_endian(ByteReader& reader, std::size_t bytes)
{
    std::uint32_t value = 0;
    while (bytes-- > 0)
        value = value << 8 | reader.fixed<std::uint8_t>();
    return value;
}

template <typename Integer>
Integer nearest(double value)
{
    using Limits = std::numeric_limits<Integer>;
    return static_cast<Integer>(
        std::clamp<double>(std::round(value), Limits::min(), Limits::max()));
}

void write_answer(ByteWriter& writer, const Delivered& delivered)
{
    if (!delivered.signal || std::isnan(delivered.signal->snr_db))
        return;
    writer.fixed(nearest<std::int8_t>(delivered.signal->snr_db * snr_steps_per_db));
    if (const auto offset = delivered.signal->freq_offset_hz; offset && !std::isnan(*offset))
        write_big_endian(writer, nearest<std::int16_t>(*offset), 2);
}

void write_answer(ByteWriter& writer, const Progress& progress)
{
    writer.fixed(progress.group);
    write_big_endian(writer, progress.held, 2);
}

void write_answer(ByteWriter& writer, const TooOld& too_old)
{
    write_big_endian(writer, too_old.latest, number_bytes);
}

void write_answer(ByteWriter&, const Refused&) {}

Delivered read_delivered(ByteReader& reader)
{
    if (reader.rest().empty())
        return {};
    Signal signal;
    signal.snr_db = reader.fixed<std::int8_t>() / snr_steps_per_db;
    if (!reader.rest().empty())
        signal.freq_offset_hz = static_cast<std::int16_t>(read_big_endian(reader, 2));
    return {signal};
}

Answer read_answer(ByteReader& reader, std::uint32_t code)
{
    switch (code) {
    case delivered_code:
        return read_delivered(reader);
    case progress_code: {
        const auto group = reader.fixed<std::uint8_t>();
        return Progress{group, static_cast<std::uint16_t>(read_big_endian(reader, 2))};
    }
    case too_old_code: {
        const std::uint32_t latest = read_big_endian(reader, number_bytes);
        require_format(latest <= number_mask, "a number is out of range");
        return TooOld{latest};
    }
    default:
        return Refused{};
    }
}

Reply read_reply(ByteReader& reader)
{
    const std::uint32_t header = read_big_endian(reader, reply_header_bytes);
    Reply reply;
    reply.receipt = header & receipt_mask;
    reply.from = read_callsign(reader);
    reply.answer = read_answer(reader, header >> receipt_bits);
    reader.expect_end();
    return reply;
}

Data read_data(ByteReader& reader)
{
    const std::uint32_t header = read_big_endian(reader, data_header_bytes);
    Data data;
    data.number = header & number_mask;
    data.from = read_callsign(reader);
    if (header & addressed_flag)
        data.to = read_callsign(reader);
    if (header & part_flag) {
        data.parts = reader.varint(2, max_parts);
        data.index = reader.varint(0, data.parts - 1);
        data.check = static_cast<std::uint16_t>(read_big_endian(reader, check_bytes));
    }
    data.content = reader.rest();
    require_format(data.content.size() <= 1 + max_message_bytes, "it is longer than any message");
    if (data.parts == 1)
        data.check = check_of_frame(data.content);
    return data;
}

} // namespace

Bytes pack(const Data& data)
{
    const bool is_part = data.parts > 1;
    const bool is_addressed = !data.to.empty();
    const std::uint32_t flags =
        data_flag | (is_part ? part_flag : 0) | (is_addressed ? addressed_flag : 0);
    ByteWriter writer;
    writer.fixed(packet_mark);
    write_big_endian(writer, flags | data.number, data_header_bytes);
    writer.raw(packed_callsign(data.from));
    if (is_addressed)
        writer.raw(packed_callsign(data.to));
    if (is_part) {
        writer.varint(data.parts);
        writer.varint(data.index);
        write_big_endian(writer, data.check, check_bytes);
    }
    writer.raw(data.content);
    return writer.finish();
}

Bytes pack(const Reply& reply)
{
    const auto code = static_cast<std::uint32_t>(reply.answer.index());
    ByteWriter writer;
    writer.fixed(packet_mark);
    write_big_endian(writer, code << receipt_bits | reply.receipt, reply_header_bytes);
    writer.raw(packed_callsign(reply.from));
    std::visit([&](const auto& answer) { write_answer(writer, answer); }, reply.answer);
    return writer.finish();
}

Packet unpack(ByteView packet)
{
    ByteReader reader(packet);
    require_format(reader.fixed<char>() == packet_mark, "its first byte is not 14");
    const auto second = ByteReader(reader).fixed<std::uint8_t>();
    if (second <= last_reply_byte)
        return read_reply(reader);
    require_format(second >= least_data_byte, "its kind is unknown, maybe from a newer gr-nlc");
    Data data = read_data(reader);
    require_format(pack(data) == packet, "a number is written too long");
    return data;
}

std::uint32_t receipt_of(ByteView packet)
{
    boost::crc_32_type crc;
    crc.process_bytes(packet.data(), packet.size());
    return crc.checksum() & receipt_mask;
}

std::uint16_t check_of_frame(ByteView frame)
{
    const Bytes check = check_of(std::nullopt, frame);
    ByteReader reader(check);
    return static_cast<std::uint16_t>(read_big_endian(reader, check_bytes));
}

std::size_t reply_bytes(const std::string& callsign)
{
    return pack(Reply{callsign, 0, Progress{}}).size();
}

} // namespace nlc::link
