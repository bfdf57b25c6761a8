#include "modem/common/payload_code.h"

#include <boost/crc.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace nlc::modem {
namespace {

constexpr std::size_t crc_bytes = 4;
constexpr int code_constraint_length = 9;
// Shortens the list for long bursts, so that none takes long to give up on.
constexpr std::size_t max_listed_bits = std::size_t{1} << 21;

Payload with_crc(Payload bytes)
{
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    for (std::size_t i = 0; i < crc_bytes; ++i)
        bytes.push_back(crc.checksum() >> (8 * i));
    return bytes;
}

// Lowest bit first, the order in which this CRC catches every run of up to 32 errors.
BitVector unpack_bits(const Payload& bytes)
{
    BitVector bits(8 * bytes.size());
    for (std::size_t i = 0; i < bits.size(); ++i)
        bits[i] = bytes[i / 8] >> (i % 8) & 1;
    return bits;
}

Payload pack_bits(const BitVector& bits)
{
    Payload bytes(bits.size() / 8);
    for (std::size_t byte = 0; byte < bytes.size(); ++byte) {
        unsigned value = 0;
        for (unsigned bit = 0; bit < 8; ++bit)
            value |= bits[8 * byte + bit] << bit;
        bytes[byte] = value;
    }
    return bytes;
}

Payload without_crc(const Payload& bytes) { return {bytes.begin(), bytes.end() - crc_bytes}; }

bool passes_crc(const BitVector& bits) { return checked_payload(bits).has_value(); }

} // namespace

BitVector message_bits(const Payload& payload)
{
    check_payload_size(payload.size());
    return unpack_bits(with_crc(payload));
}

std::size_t message_bit_count(std::size_t payload_bytes) { return 8 * (payload_bytes + crc_bytes); }

std::optional<Payload> checked_payload(const BitVector& bits)
{
    const Payload bytes = pack_bits(bits);
    Payload payload = without_crc(bytes);
    if (with_crc(payload) != bytes)
        return std::nullopt;
    return payload;
}

void check_payload_size(std::size_t payload_bytes)
{
    if (payload_bytes < 1 || payload_bytes > max_payload_bytes)
        throw std::invalid_argument(fmt::format("a burst carries 1 to {} bytes; this PDU is {}",
                                                max_payload_bytes,
                                                payload_bytes == 0 ? "empty" : "longer"));
}

const PayloadCode& PayloadCode::one_third()
{
    static const PayloadCode code({0557, 0663, 0711});
    return code;
}

const PayloadCode& PayloadCode::one_half()
{
    static const PayloadCode code({0561, 0753});
    return code;
}

PayloadCode::PayloadCode(std::vector<int> polynomials)
    : code_(code_constraint_length, std::move(polynomials))
{
}

std::size_t PayloadCode::coded_bits(std::size_t payload_bytes) const
{
    return code_.coded_size(message_bit_count(payload_bytes));
}

Signs PayloadCode::encode(const Payload& payload) const
{
    const BitVector bits = code_.encode(message_bits(payload));
    Signs signs(bits.size());
    std::transform(bits.begin(), bits.end(), signs.begin(), [](bool bit) { return bit ? -1 : 1; });
    return signs;
}

std::optional<Payload> PayloadCode::decode(const SoftBits& soft, std::size_t list_size) const
{
    const auto bits =
        code_.decode(soft, std::min(list_size, max_listed_bits / soft.size()), passes_crc);
    if (!bits)
        return std::nullopt;
    return without_crc(pack_bits(*bits));
}

double reliability(const SoftBits& soft)
{
    double sum = 0;
    for (const float bit : soft)
        sum += squared(expected_sign(bit));
    return sum / soft.size();
}

} // namespace nlc::modem
