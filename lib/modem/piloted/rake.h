// A rake receiver: splits a burst that came by several paths into branches that each fade flatly.
#pragma once

#include "modem/common/samples.h"

#include <array>
#include <cstddef>

namespace nlc::modem::piloted {

/// A matched filter's output at each symbol of a burst and half way between, with a margin.
class TapGrid {
public:
    /// `margin` is in symbols.
    TapGrid(std::size_t symbols, int margin)
        : symbols_(symbols),
          margin_(margin), phases_{Samples(symbols + 2 * margin), Samples(symbols + 2 * margin)}
    {
    }

    std::size_t symbols() const { return symbols_; }
    int margin() const { return margin_; }

    /// The outputs `tap` half symbols after each symbol.
    Sample* at(int tap) { return &phases_[tap & 1][(tap + 2 * margin_) / 2]; }
    const Sample* at(int tap) const { return &phases_[tap & 1][(tap + 2 * margin_) / 2]; }

    /// Every tap, from the earliest.
    std::vector<const Sample*> taps() const;

    /// Scales the outputs to unit power, and returns the power that they had at the symbols.
    double normalise();

private:
    std::size_t symbols_;
    int margin_;
    std::array<Samples, 2> phases_;
};

/// A weighted sum of taps. The branches of a burst are orthonormal, so their noises are apart.
struct Branch {
    struct Term {
        int tap;
        float weight;
    };

    Samples output(const TapGrid& grid) const;
    /// What this branch gives for a symbol that comes by a path at `tap`.
    float share_of(int tap) const;

    std::vector<Term> terms;
    double power = 0; ///< of the burst in this branch
};

/// The branches that hold a burst, the strongest first; always at least one. `expected` is the
/// mean of each symbol, and the path is about constant over `coherence` symbols.
std::vector<Branch> find_branches(const TapGrid& grid, const Samples& expected,
                                  std::size_t coherence);

/// Cancels the intersymbol interference in `output`, of `branch`. `arrivals` is each symbol times
/// its gain in `source`.
void cancel_isi(Samples& output, const Branch& branch, const Samples& arrivals,
                const Branch& source);

} // namespace nlc::modem::piloted
