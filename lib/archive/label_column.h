#pragma once

#include "archive/record_span.h"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace nlc::archive {

/// The labels of a chunk's records, kept as runs that repeat a label or count up from it:
/// "Ge1:1" to "Ge1:31" is one run. A call sign heard before is a reference to its first use.
class LabelColumn {
public:
    static std::string encode(RecordSpan records);

    LabelColumn() = default;
    /// Throws FormatError.
    LabelColumn(std::string_view code, std::uint32_t record_count);

    std::string at(std::uint32_t index) const;
    /// Needs a label that is not empty.
    Indexes find(std::string_view label) const;
    std::size_t memory_bytes() const;

private:
    struct Run {
        std::uint32_t begin;
        std::uint32_t end;
        std::uint32_t name;
        bool counts_up;
    };

    std::vector<std::string> names_;
    std::vector<Run> runs_;
};

} // namespace nlc::archive
