#pragma once

#include "archive/record_span.h"

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace nlc::archive {

/// The texts of one chunk's records, indexed or not. Patterns are not empty.
class Texts {
public:
    using Visitor = std::function<void(std::uint32_t index, std::string text)>;

    virtual ~Texts() = default;

    /// The number of matches, overlapping ones included.
    virtual std::uint64_t count(std::string_view pattern) const = 0;
    /// The records that match.
    virtual Indexes find(std::string_view pattern) const = 0;
    virtual void read(const Indexes& indexes, const Visitor& visit) const = 0;
    /// Memory held beside the chunk's body.
    virtual std::size_t extra_bytes() const = 0;
};

} // namespace nlc::archive
