// Splits a channel into paths at any fractional delay, by orthogonal matching pursuit.
#pragma once

#include "modem/piloted/rake.h"

#include <cstddef>
#include <optional>
#include <vector>

namespace nlc::modem::turbo {

using piloted::TapGrid;

/// A grid's margin is this many symbols more than the furthest path, for the tails of its pulse.
inline constexpr int pulse_margin = 7;

/// A path, less what it shares with those found before it, so that their noises are independent.
/// Its lists have a value for each tap of a grid, from the earliest.
struct Branch {
    /// The grid's taps, weighted.
    Samples output(const TapGrid& grid) const;
    /// Takes from `grid` what comes by this branch. `arrivals` is each symbol times its gain.
    void subtract(TapGrid& grid, const Samples& arrivals) const;
    /// What this branch gives for the symbol `later` symbols on, if that comes by `source`.
    float coupling(const Branch& source, int later) const;

    std::vector<float> weights;
    std::vector<float> response; ///< to a symbol that comes by it
    double power = 0;            ///< of the burst in it, when it was found
};

/// More branches that `residual` holds; at least one if none is `known`. `expected` is the mean of
/// each symbol times the trust in it, and paths are about constant for `coherence` symbols. The
/// residual lacks the share `absorbed` of the noise.
std::vector<Branch> find_branches(const TapGrid& residual, const Samples& expected,
                                  std::size_t coherence, double absorbed,
                                  std::vector<Branch> known);

} // namespace nlc::modem::turbo
