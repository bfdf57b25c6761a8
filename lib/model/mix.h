#pragma once

namespace nlc {

/// Whether a text may count this much in training. Messages give the range as 0.001 to 1000.
constexpr bool is_weight(double weight) { return weight >= 0.001 && weight <= 1000; }

} // namespace nlc
