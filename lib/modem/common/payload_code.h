#pragma once

#include "modem/common/convolutional_code.h"
#include "modem/common/samples.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace nlc::modem {

/// Each path tried spends one of the CRC's 2^32 values: one damaged burst in four million passes.
inline constexpr std::size_t full_list = 1024;
/// For a try that a better one will follow.
inline constexpr std::size_t short_list = 32;

/// The bits of a payload and of its CRC-32. Throws if a burst cannot carry it.
BitVector message_bits(const Payload& payload);
std::size_t message_bit_count(std::size_t payload_bytes);
/// The payload in such bits, if they pass the CRC.
std::optional<Payload> checked_payload(const BitVector& bits);

/// A payload and its CRC in an error-correcting code.
class ChannelCode {
public:
    virtual ~ChannelCode() = default;

    virtual Signs encode(const Payload& payload) const = 0;
    /// The likeliest payload that passes the CRC, if any of at most `list_size` does.
    virtual std::optional<Payload> decode(const SoftBits& soft, std::size_t list_size) const = 0;
};

/// The convolutional codes.
class PayloadCode final : public ChannelCode {
public:
    static const PayloadCode& one_third();
    static const PayloadCode& one_half();

    /// Coded bits for each bit of the message.
    std::size_t outputs() const { return code_.outputs(); }
    std::size_t coded_bits(std::size_t payload_bytes) const;

    /// In the order of ConvolutionalCode::encode.
    Signs encode(const Payload& payload) const override;
    std::optional<Payload> decode(const SoftBits& soft, std::size_t list_size) const override;

    SoftBits extrinsic(const SoftBits& soft) const { return code_.extrinsic(soft); }

private:
    explicit PayloadCode(std::vector<int> polynomials);

    ConvolutionalCode code_;
};

/// The mean sign of a bit with this log-likelihood ratio: tanh(soft / 2), to within 0.025.
inline float expected_sign(float soft)
{
    const float x = std::clamp(soft / 2, -3.f, 3.f);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

/// How much is known of the bits, from 0 to 1. A code needs a little more than its rate.
double reliability(const SoftBits& soft);

} // namespace nlc::modem
