#pragma once

#include "modem/common/samples.h"

#include <cstdint>

namespace nlc::modem {

/// Multiplies by the PRBS-23 sequence that starts with the bits of `seed`, highest first. That
/// both whitens and undoes it.
inline Signs whitened(Signs signs, std::uint32_t seed)
{
    std::uint32_t upcoming = seed;
    for (float& sign : signs) {
        const std::uint32_t bit = upcoming >> 22 & 1;
        upcoming = upcoming << 1 | (bit ^ (upcoming >> 17 & 1));
        sign = bit ? -sign : sign;
    }
    return signs;
}

} // namespace nlc::modem
