#pragma once

#include <nlc/message.h>

/// Base64 without padding. APRS messages and the basic SMS alphabet allow all of its characters.
namespace nlc {

std::string armored(ByteView frame);

struct Unarmored {
    /// What came before the fault, if there is one.
    Bytes frame;
    /// Null if the whole text is armor.
    const char* fault = nullptr;
};

/// Skips spaces, line breaks and the zero bytes that modems pad with, and takes `=` at the end.
Unarmored unarmored(std::string_view text);

} // namespace nlc
