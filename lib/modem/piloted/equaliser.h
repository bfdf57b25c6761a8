#pragma once

#include "modem/piloted/fading_filter.h"
#include "modem/piloted/format.h"
#include "modem/piloted/rake.h"

#include <cstddef>

namespace nlc::modem::piloted {

/// Symbols over which a path is about constant, if it spreads a carrier so far (cycles a symbol).
std::size_t coherence_of(double spread);

/// A turbo equaliser. It learns the paths and their fading from what is known of the symbols,
/// subtracts the echoes of each symbol from its neighbours, and gathers all paths' energy.
class Equaliser {
public:
    /// `spread` is a first guess, in cycles a symbol.
    Equaliser(const PilotedWaveform& waveform, TapGrid grid, double spread);

    /// What the samples say of each bit, beyond `prior`. Each call builds on the one before.
    SoftBits equalise(const SoftBits& prior);
    /// Learns the channel from the symbols that were sent, for the measurements below.
    void learn(const Samples& sent);

    /// Each symbol as received, times its amplitude over the noise's power.
    const Samples& weighted() const { return weighted_; }
    /// The same, near unit size.
    Samples symbols() const;

    /// The power that came in, and the burst's share of it, all paths together.
    double power() const { return power_; }
    double signal_share() const;
    /// Es/N0, of all paths together. Echoes of symbols that are not known count as noise.
    double snr() const;
    /// The mean turn of the paths, in cycles a symbol.
    double frequency() const;
    /// `sent` is zero where a symbol is not known.
    bool is_fading(const Samples& sent) const;

private:
    struct Finger {
        Branch branch;
        Samples output;  ///< of the branch
        Samples cleaned; ///< less the intersymbol interference
        double noise;
        GainTrack gain{};
    };

    void choose_fingers(const Beliefs& beliefs, const Samples& likeliest);
    void cancel(std::vector<Finger>& targets, const Samples& likeliest) const;
    std::vector<GainObservation> observations_of(const Finger& finger,
                                                 const Beliefs& beliefs) const;
    void fit_doppler(const Beliefs& beliefs);
    void track_gains(const Beliefs& beliefs);
    void combine();
    void weigh_disturbances(const Samples& likeliest);
    Samples posterior_means(const SoftBits& prior) const;

    const PilotedWaveform& waveform_;
    TapGrid grid_;
    double power_;
    double doppler_;
    std::vector<Finger> fingers_;
    std::vector<float> disturbance_; ///< how many times the usual noise each symbol meets
    Samples weighted_;
    std::vector<float> weights_; ///< each symbol's SNR
};

} // namespace nlc::modem::piloted
