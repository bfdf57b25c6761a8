#pragma once

#include "codecs/routed/language.h"

#include <deque>

namespace nlc::routed {

using Languages = std::deque<Language>;

/// A guess of what `language` makes of `message`, in units of 2^-16 bit, from pairs of pieces.
std::int64_t guess_bits(const Language& language, const CasedRendering& message);

/// The one or two languages that are worth running on `text`, the likelier first. This takes a
/// small part of the time of running one. Decoders do not depend on it.
std::vector<std::size_t> route(const Languages& languages, std::string_view text);

/// The start of `text`, which is enough to tell its language.
std::string_view sample_of(std::string_view text);

} // namespace nlc::routed
