// The integers in packets' headers.
#pragma once

#include "coding/bytes.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nlc::link {

inline constexpr std::size_t number_bytes = 3;

inline void write_big_endian(ByteWriter& writer, std::uint32_t value, std::size_t bytes)
{
    while (bytes-- > 0)
        writer.fixed(static_cast<std::uint8_t>(value >> 8 * bytes));
}

inline std::uint32_t read_big_endian(ByteReader& reader, std::size_t bytes)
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

} // namespace nlc::link
