#pragma once

#include <nlc/api.h>
#include <nlc/message.h>

namespace nlc {

/// `text` made safe to show: control characters, direction overrides and bytes that are not
/// UTF-8 become \n, \t, \r or \xNN.
NLC_API std::string printable(std::string_view text);

NLC_API bool is_utf8(std::string_view text);

NLC_API std::string to_hex(ByteView bytes);

/// Takes either case, `0x` prefixes, and spaces, commas or colons between bytes.
/// Throws InputError on anything else.
NLC_API Bytes from_hex(std::string_view hex);

} // namespace nlc
