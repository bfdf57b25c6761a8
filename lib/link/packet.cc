#include "link/packet.h"

#include "coding/check.h"
#include "coding/packet_mark.h"
#include "link/callsign.h"
#include "link/fields.h"
#include "link/sequence_numbers.h"

#include <boost/crc.hpp>

#include <algorithm>

namespace nlc::link {
namespace {

// The second byte is never ASCII that a call sign may have, which tells a packet from one of
// version 1.0's chat with a call sign of 14 characters.

/// A message's header: 1, whether it is a fragment, whether it is addressed, and its number.
constexpr std::size_t data_header_bytes = 3;
constexpr std::uint32_t addressed_flag = 1u << number_bits;
constexpr std::uint32_t fragment_flag = addressed_flag << 1;
constexpr std::uint32_t data_flag = fragment_flag << 1;
constexpr std::uint8_t least_data_byte = data_flag >> 16;

/// A reply's header: three zeros, two bits for the answer, and the receipt.
constexpr std::size_t reply_header_bytes = 4;
constexpr int receipt_bits = 27;
constexpr std::uint32_t receipt_mask = (1u << receipt_bits) - 1;
constexpr std::uint8_t last_reply_byte = 0x1F;
enum AnswerCode { ack_code, selective_ack_code, too_old_code, nak_code };
/// By the index in `Answer`. A duplicate notice is a selective acknowledgement of a whole window,
/// which is otherwise never sent, and which version 1.1 ignores.
constexpr AnswerCode answer_codes[] = {ack_code, selective_ack_code, too_old_code, nak_code,
                                       selective_ack_code};
constexpr std::uint16_t whole_window = 0xFFFF;
constexpr double age_steps_per_doubling = 16;

constexpr char datagram_byte = 0x20;

constexpr double snr_steps_per_db = 2;

void write_answer(ByteWriter& writer, const Ack& ack)
{
    if (!ack.signal || std::isnan(ack.signal->snr_db))
        return;
    writer.fixed(nearest<std::int8_t>(ack.signal->snr_db * snr_steps_per_db));
    if (const auto offset = ack.signal->freq_offset_hz; offset && !std::isnan(*offset))
        write_big_endian(writer, nearest<std::int16_t>(*offset), 2);
}

void write_answer(ByteWriter& writer, const SelectiveAck& ack)
{
    writer.fixed(ack.window);
    write_big_endian(writer, ack.held, 2);
}

void write_answer(ByteWriter& writer, const TooOld& too_old)
{
    write_big_endian(writer, too_old.latest, number_bytes);
}

void write_answer(ByteWriter&, const Nak&) {}

void write_answer(ByteWriter& writer, const DuplicateNotice& notice)
{
    write_answer(writer, SelectiveAck{notice.log_age, whole_window});
}

Ack read_ack(ByteReader& reader)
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
    case ack_code:
        return read_ack(reader);
    case selective_ack_code: {
        const auto window = reader.fixed<std::uint8_t>();
        const auto held = static_cast<std::uint16_t>(read_big_endian(reader, 2));
        return held == whole_window ? Answer(DuplicateNotice{window}) : SelectiveAck{window, held};
    }
    case too_old_code: {
        const std::uint32_t latest = read_big_endian(reader, number_bytes);
        require_format(latest <= number_mask, "a number is out of range");
        return TooOld{latest};
    }
    default:
        return Nak{};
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
    if (header & fragment_flag) {
        data.fragments = reader.varint(2, max_fragments);
        data.index = reader.varint(0, data.fragments - 1);
        data.check = static_cast<std::uint16_t>(read_big_endian(reader, check_bytes));
    }
    data.content = reader.rest();
    require_format(data.content.size() <= 1 + max_message_bytes, "it is longer than any message");
    if (data.fragments == 1)
        data.check = check_of_payload(data.content);
    return data;
}

} // namespace

DuplicateNotice DuplicateNotice::of_age(Seconds age)
{
    const double steps = age_steps_per_doubling * std::log2(1 + std::max(age, 0.0));
    return {nearest<std::uint8_t>(std::floor(steps))};
}

Seconds DuplicateNotice::age() const { return std::exp2(log_age / age_steps_per_doubling) - 1; }

Bytes pack(const Data& data)
{
    const bool is_fragment = data.fragments > 1;
    const bool is_addressed = !data.to.empty();
    const std::uint32_t flags =
        data_flag | (is_fragment ? fragment_flag : 0) | (is_addressed ? addressed_flag : 0);
    ByteWriter writer;
    writer.fixed(packet_mark);
    write_big_endian(writer, flags | data.number, data_header_bytes);
    writer.raw(packed_callsign(data.from));
    if (is_addressed)
        writer.raw(packed_callsign(data.to));
    if (is_fragment) {
        writer.varint(data.fragments);
        writer.varint(data.index);
        write_big_endian(writer, data.check, check_bytes);
    }
    writer.raw(data.content);
    return writer.finish();
}

Bytes pack(const Reply& reply)
{
    const auto code = static_cast<std::uint32_t>(answer_codes[reply.answer.index()]);
    ByteWriter writer;
    writer.fixed(packet_mark);
    write_big_endian(writer, code << receipt_bits | reply.receipt, reply_header_bytes);
    writer.raw(packed_callsign(reply.from));
    std::visit([&](const auto& answer) { write_answer(writer, answer); }, reply.answer);
    return writer.finish();
}

Bytes pack(const Datagram& datagram)
{
    return Bytes{packet_mark, datagram_byte} + datagram.content;
}

Packet unpack(ByteView packet)
{
    ByteReader reader(packet);
    require_format(reader.fixed<char>() == packet_mark, "its first byte is not 14");
    const auto second = ByteReader(reader).fixed<std::uint8_t>();
    if (second <= last_reply_byte)
        return read_reply(reader);
    if (second == datagram_byte) {
        require_format(reader.rest().size() > 1, "a datagram is empty");
        return Datagram{Bytes(reader.rest().substr(1))};
    }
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

std::uint16_t check_of_payload(ByteView payload)
{
    const Bytes check = check_of(std::nullopt, payload);
    ByteReader reader(check);
    return static_cast<std::uint16_t>(read_big_endian(reader, check_bytes));
}

std::size_t reply_bytes(const std::string& callsign)
{
    return pack(Reply{callsign, 0, SelectiveAck{}}).size();
}

} // namespace nlc::link
