// A Kalman filter and smoother for the complex gain of a fading path.
#pragma once

#include "modem/common/samples.h"

namespace nlc::modem::piloted {

/// The gain is taken for noise through a damped resonator, whose spectrum is between that of
/// scatterers on every side and that of the ionosphere.
struct FadingModel {
    double power;   ///< the mean of the gain's square
    double doppler; ///< the resonator's frequency, in radians a symbol
};

/// What one symbol says of the gain.
struct GainObservation {
    Sample weighted; ///< the gain that it suggests, times `precision`
    float precision; ///< one over the variance of that; 0 if it says nothing
};

struct GainTrack {
    Samples means;
    std::vector<float> variances;
};

/// The log of the likelihood of the observations, but for a term that no model changes.
double log_likelihood(const FadingModel& model, const std::vector<GainObservation>& observations);

/// The gain at each symbol, from all observations but that symbol's own.
GainTrack smooth(const FadingModel& model, const std::vector<GainObservation>& observations);

} // namespace nlc::modem::piloted
