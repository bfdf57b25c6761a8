#pragma once

#include <nlc/training_input.h>

#include <cstdint>

namespace nlc::indexed {

inline constexpr int max_id_bits = 15;
inline constexpr int max_assignment_bits = 4;

/// An indexing scheme: the ID width that each index assignment stands for.
struct Scheme {
    int assignment_bits = 3;
    /// Strictly rising.
    std::vector<int> widths;

    /// The first assignment whose IDs reach `rank`, or the last one.
    int assignment_of(std::size_t rank) const;
    int bits_of(std::size_t rank) const { return assignment_bits + widths[assignment_of(rank)]; }
    /// The assignment of all ones, which is the escape when no width takes it.
    std::uint32_t escape() const { return (1u << assignment_bits) - 1; }
    bool has_escape() const { return widths.size() <= escape(); }
    bool is_valid() const;
};

/// The paper's rule: a width at each equal share of the running sum of `counts`, which fall.
Scheme quantile_scheme(const std::vector<double>& counts, const IndexingParameters& parameters);

/// The scheme that spends the fewest bits on `counts`, by exact search.
Scheme best_scheme(const std::vector<double>& counts, const IndexingParameters& parameters);

/// The bits that `scheme` spends on lexemes with these counts.
double simulated_bits(const std::vector<double>& counts, const Scheme& scheme);

} // namespace nlc::indexed
