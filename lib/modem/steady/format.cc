#include "modem/steady/format.h"

#include "modem/common/convolutional_code.h"

#include <boost/crc.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace nlc::modem {
namespace {

constexpr std::size_t crc_bytes = 4;
// Each path tried spends one of the CRC's 2^32 values: one damaged burst in four million passes.
constexpr std::size_t max_list_size = 1024;
// Shortens the list for long bursts, so that none takes long to give up on.
constexpr std::size_t max_listed_symbols = std::size_t{1} << 21;

// The generator of a (64, 12) code of distance 23, for the length's bits from the lowest up.
constexpr std::array<std::uint64_t, 12> length_generator = {
    0x800b930bb87b1eed, 0x400787a79ca4a3c1, 0x2005f1f968b24330, 0x100af22d453ecd4d,
    0x080b19be543c5a0f, 0x04062d73f01e6fe6, 0x020829455a3fb381, 0x0104104eee8b5e9b,
    0x008899a1ae29b81d, 0x0044b0635d8de874, 0x0025a9ee777c39d2, 0x0017d79a47452c10};

const ConvolutionalCode& payload_code()
{
    static const ConvolutionalCode code(9, {0557, 0663, 0711});
    return code;
}

/// Multiplies by the PRBS-23 sequence, which both whitens and undoes it.
Signs whitened(Signs signs)
{
    // Chosen so that the first 80 bits, the preamble, look least like themselves when shifted.
    std::uint32_t upcoming = 0x007a35;
    for (float& sign : signs) {
        const std::uint32_t bit = upcoming >> 22 & 1;
        upcoming = upcoming << 1 | (bit ^ (upcoming >> 17 & 1));
        sign = bit ? -sign : sign;
    }
    return signs;
}

/// Which bits of the length are summed into this bit of its codeword.
unsigned length_code_column(std::size_t position)
{
    unsigned column = 0;
    for (std::size_t row = 0; row < length_generator.size(); ++row)
        column |= (length_generator[row] >> (length_symbols - 1 - position) & 1) << row;
    return column;
}

Signs unwhitened_header(std::size_t payload_bytes)
{
    std::uint64_t codeword = 0;
    for (std::size_t row = 0; row < length_generator.size(); ++row)
        if ((payload_bytes - 1) >> row & 1)
            codeword ^= length_generator[row];
    Signs signs(preamble_symbols, 1);
    for (std::size_t bit = length_symbols; bit-- > 0;)
        signs.push_back(codeword >> bit & 1 ? -1 : 1);
    return signs;
}

void hadamard_transform(std::vector<float>& values)
{
    for (std::size_t half = 1; half < values.size(); half *= 2)
        for (std::size_t block = 0; block < values.size(); block += 2 * half)
            for (std::size_t i = block; i < block + half; ++i) {
                const float first = values[i], second = values[i + half];
                values[i] = first + second;
                values[i + half] = first - second;
            }
}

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

bool passes_crc(const BitVector& bits)
{
    const Payload bytes = pack_bits(bits);
    return with_crc(without_crc(bytes)) == bytes;
}

} // namespace

void check_payload_size(std::size_t payload_bytes)
{
    if (payload_bytes < 1 || payload_bytes > max_payload_bytes)
        throw std::invalid_argument(fmt::format("a burst carries 1 to {} bytes; this PDU is {}",
                                                max_payload_bytes,
                                                payload_bytes == 0 ? "empty" : "longer"));
}

std::size_t burst_symbols(std::size_t payload_bytes)
{
    return header_symbols + payload_code().coded_size(8 * (payload_bytes + crc_bytes));
}

Signs preamble_signs() { return whitened(Signs(preamble_symbols, 1)); }

Signs header_signs(std::size_t payload_bytes) { return whitened(unwhitened_header(payload_bytes)); }

Signs burst_signs(const Payload& payload)
{
    check_payload_size(payload.size());
    Signs signs = unwhitened_header(payload.size());
    for (const std::uint8_t bit : payload_code().encode(unpack_bits(with_crc(payload))))
        signs.push_back(bit ? -1 : 1);
    return whitened(std::move(signs));
}

std::size_t decode_payload_size(const Signs& header)
{
    // The transform correlates the symbols with all 4096 codewords at once.
    const Signs soft = whitened(header);
    std::vector<float> scores(max_payload_bytes);
    for (std::size_t position = 0; position < length_symbols; ++position)
        scores[length_code_column(position)] += soft[preamble_symbols + position];
    hadamard_transform(scores);
    return std::max_element(scores.begin(), scores.end()) - scores.begin() + 1;
}

std::optional<Payload> decode_payload(const Signs& burst)
{
    Signs soft = whitened(burst);
    soft.erase(soft.begin(), soft.begin() + header_symbols);
    const std::size_t list_size = std::min(max_list_size, max_listed_symbols / soft.size());
    const auto bits = payload_code().decode(soft, list_size, passes_crc);
    if (!bits)
        return std::nullopt;
    return without_crc(pack_bits(*bits));
}

} // namespace nlc::modem
