#pragma once

#include "modem/common/matched_filter.h"

#include <cstddef>

namespace nlc::modem {

/// What the header's symbols say of a burst, if there is one.
struct Header {
    std::size_t payload_bytes;
    double delay;     ///< symbols, to add to the filter's position
    double frequency; ///< cycles a symbol, to add to the filter's position
    double power;     ///< of the filtered symbols, noise included
    double match;     ///< the share of that power that the header explains, 0 to 1

    /// Minus the log of the chance that noise at one position gives so good a header, less a
    /// handicap for long payloads, which are rarer and cost more to try.
    double evidence() const;
};

/// Decodes the length and sharpens the position of a preamble that the detector found.
Header read_header(const MatchedFilter& filter);

} // namespace nlc::modem
