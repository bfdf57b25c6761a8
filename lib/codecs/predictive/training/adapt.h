#pragma once

#include "codecs/codec.h"
#include "codecs/predictive/predictor.h"

namespace nlc::predictive {

struct Example {
    Rendering rendering;
    double weight = 1;
};

/// What a predictor gains from a user's messages.
struct Adaptation {
    /// `parts` then has views of this.
    void apply_to(PredictorParts& parts) const
    {
        parts.tables.emplace_back(table);
        parts.gate = gate;
    }

    Bytes table;
    Bytes gate;
};

/// Counts the examples, and fits a gate that knows how far to trust those counts.
/// Throws InputError if the predictor has no room for another table.
Adaptation adapt(PredictorParts parts, const std::vector<Example>& examples,
                 std::size_t table_bytes, const Progress& progress);

/// All of a user's counts fit in this.
inline constexpr std::size_t user_table_bytes = 24 << 20;

} // namespace nlc::predictive
