#pragma once

#include <nlc/message.h>

#include <boost/crc.hpp>

#include <cstdint>
#include <optional>

namespace nlc {

inline constexpr std::size_t check_bytes = 2;

/// CRC-16/CCITT-FALSE of the fingerprint, if there is one, and `bytes`. High byte first.
inline Bytes check_of(std::optional<std::uint64_t> fingerprint, ByteView bytes)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    if (fingerprint)
        crc.process_bytes(&*fingerprint, sizeof *fingerprint);
    crc.process_bytes(bytes.data(), bytes.size());
    return {static_cast<char>(crc.checksum() >> 8), static_cast<char>(crc.checksum())};
}

} // namespace nlc
