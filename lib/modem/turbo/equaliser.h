#pragma once

#include "modem/turbo/channel.h"
#include "modem/turbo/format.h"

namespace nlc::modem::turbo {

/// A turbo equaliser by expectation propagation: a linear MMSE estimate of the whole burst, in
/// which the belief in each symbol is a Gaussian that is refitted to the constellation each pass.
class Equaliser {
public:
    /// `spread` is a first guess, in cycles a symbol. The first two must outlive the equaliser.
    Equaliser(const TurboWaveform& waveform, const Layout& layout, TapGrid grid, double spread);

    /// What the samples say of the data symbols' bits, beyond `prior`.
    SoftBits equalise(const SoftBits& prior);
    /// Takes what the decoder has made of those, and estimates the channel again.
    void refine(const SoftBits& prior);
    /// Learns the channel from the symbols that were sent, to measure it.
    void learn(const Samples& sent);

    const Channel& channel() const { return channel_; }
    /// The data symbols as received, near unit size.
    Samples symbols() const;

private:
    /// A Gaussian by its natural parameters.
    struct Site {
        Sample weighted; ///< the mean, times the precision
        float precision;
    };

    Posterior solve() const;

    const Constellation& constellation_;
    const Layout& layout_;
    float distortion_;
    Channel channel_;
    std::vector<Site> sites_;        ///< what all but the samples say of each symbol
    std::vector<Gaussian> heard_;    ///< what the samples say of each data symbol, turned back
    std::vector<float> disturbance_; ///< how many times the usual noise each symbol meets
};

} // namespace nlc::modem::turbo
