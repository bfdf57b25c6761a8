// The block code in which every burst gives its payload's size.
#pragma once

#include "modem/common/samples.h"

#include <cstddef>
#include <cstdint>
#include <optional>

namespace nlc::modem {

inline constexpr std::size_t length_bits = 64;

Signs encode_length(std::size_t payload_bytes);
/// Adds a word, highest bit first, to a codeword or to its soft bits. That also undoes it.
SoftBits with_coset(SoftBits bits, std::uint64_t coset);

/// Of this size, in nats, relative to one byte: a header needs that much more evidence.
double negative_log_prior(std::size_t payload_bytes);

struct Lengths {
    std::size_t likeliest;
    std::optional<std::size_t> runner_up; ///< if it is close
};

Lengths decode_length(const SoftBits& soft);
/// For bits that are all turned by one unknown angle, whose variance is in radians squared.
Lengths decode_length(const SoftBits& in_phase, const SoftBits& quadrature, float phase_variance);

} // namespace nlc::modem
