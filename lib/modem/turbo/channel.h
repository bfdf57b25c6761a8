#pragma once

#include "modem/piloted/fading_filter.h"
#include "modem/turbo/hermitian_band.h"
#include "modem/turbo/multipath.h"

#include <cstddef>
#include <vector>

namespace nlc::modem::turbo {

/// A Gaussian belief in all the symbols of a burst.
struct Posterior {
    Samples means;
    HermitianBand covariances;
};

/// The paths that a burst came by, the gain of each at each symbol, and the noise.
class Channel {
public:
    /// Estimates them from the symbols that are `known`; the others are zero there. `spread` is a
    /// first guess, in cycles a symbol.
    Channel(TapGrid grid, const Samples& known, double spread);

    /// Ungerboeck's model, over the noise's power: the matched filter's outputs, and how they
    /// couple the symbols.
    Posterior matched() const;

    /// Estimates the channel again. `absorbed` is the share of the noise that the posterior takes
    /// for signal, and `disturbance` how many times the usual noise each symbol meets.
    void refine(const Posterior& posterior, double absorbed, const std::vector<float>& disturbance);

    /// The power that these symbols leave unexplained at each one.
    std::vector<float> misfit(const Samples& symbols) const;
    /// Es/N0, of all paths together.
    double snr() const;
    /// The mean turn of the paths, in cycles a symbol.
    double frequency() const;
    /// `sent` is zero where a symbol is not known.
    bool is_fading(const Samples& sent) const;

private:
    struct Finger {
        Branch branch;
        Samples output; ///< of the branch
        Samples gains;
    };

    /// How symbols that come by one finger show in another.
    struct Coupling {
        std::size_t to, from;
        std::vector<float> shares; ///< of the symbols from `reach_` before to as many after
    };

    using Observations = std::vector<piloted::GainObservation>;

    TapGrid residual_of(const Samples& symbols) const;
    void add_fingers(const TapGrid& residual, const Samples& expected, double absorbed);
    void find_couplings();
    Samples score_of(std::size_t finger, const TapGrid& residual, const Posterior& posterior) const;
    void fit_doppler(const std::vector<Observations>& observations);
    void track(const std::vector<Observations>& observations);

    TapGrid grid_;
    double doppler_; ///< radians a symbol
    double noise_ = 1;
    std::vector<Finger> fingers_;
    std::vector<Coupling> couplings_;
    int reach_ = 0;
};

} // namespace nlc::modem::turbo
