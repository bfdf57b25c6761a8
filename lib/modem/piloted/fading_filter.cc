#include "modem/piloted/fading_filter.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::piloted {
namespace {

using Complex = std::complex<double>;

constexpr double damping = 0.3;

/// The state is the gain, and its slope over the Doppler bandwidth. These are 2 by 2 matrices on
/// it.
struct Matrix {
    double a, b, c, d;

    Matrix transposed() const { return {a, c, b, d}; }
};

struct Symmetric {
    double gain, cross, slope;

    /// m S m^T
    Symmetric through(const Matrix& m) const
    {
        const double top_left = m.a * gain + m.b * cross, top_right = m.a * cross + m.b * slope;
        const double low_left = m.c * gain + m.d * cross, low_right = m.c * cross + m.d * slope;
        return {top_left * m.a + top_right * m.b, top_left * m.c + top_right * m.d,
                low_left * m.c + low_right * m.d};
    }
};

struct State {
    Complex gain, slope;

    State through(const Matrix& m) const
    {
        return {m.a * gain + m.b * slope, m.c * gain + m.d * slope};
    }
};

Matrix transition_of(double doppler)
{
    const double ringing = std::sqrt(1 - squared(damping)), decay = std::exp(-damping * doppler);
    const double cosine = decay * std::cos(doppler * ringing);
    const double sine = decay * std::sin(doppler * ringing) / ringing;
    return {cosine + damping * sine, sine, -sine, cosine - damping * sine};
}

/// What the filter expected of an observation, and how far off that was.
struct Step {
    Complex prediction;
    double variance, cross; ///< of the prediction, and its covariance with the slope
    double shrink;          ///< the share of that variance that the observation leaves
    Complex innovation;     ///< the error, over its own variance
};

template <typename Visit>
void run_filter(const FadingModel& model, const std::vector<GainObservation>& observations,
                Visit visit)
{
    const Matrix transition = transition_of(model.doppler);
    Symmetric covariance{model.power, 0, model.power};
    const Symmetric kept = covariance.through(transition);
    const Symmetric process{model.power - kept.gain, -kept.cross, model.power - kept.slope};
    State state{};
    for (const GainObservation& observation : observations) {
        Step step{state.gain, covariance.gain, covariance.cross, 1, 0};
        if (const double precision = observation.precision; precision > 0) {
            step.shrink = 1 / (1 + precision * step.variance);
            step.innovation =
                (Complex(observation.weighted) - precision * state.gain) * step.shrink;
            state.gain += step.variance * step.innovation;
            state.slope += step.cross * step.innovation;
            covariance = {step.variance * step.shrink, step.cross * step.shrink,
                          covariance.slope - squared(step.cross) * precision * step.shrink};
        }
        visit(step, observation);
        state = state.through(transition);
        covariance = covariance.through(transition);
        covariance.gain += process.gain;
        covariance.cross += process.cross;
        covariance.slope += process.slope;
    }
}

} // namespace

double log_likelihood(const FadingModel& model, const std::vector<GainObservation>& observations)
{
    double sum = 0, shrinks = 1;
    run_filter(model, observations, [&](const Step& step, const GainObservation& observation) {
        if (!(observation.precision > 0))
            return;
        sum -= std::norm(step.innovation) / (step.shrink * observation.precision);
        // One log serves many steps.
        shrinks *= step.shrink;
        if (shrinks < 1e-200) {
            sum += std::log(shrinks);
            shrinks = 1;
        }
    });
    return sum + std::log(shrinks);
}

/// Bryson and Frazier's backward pass, which inverts no matrix.
GainTrack smooth(const FadingModel& model, const std::vector<GainObservation>& observations)
{
    std::vector<Step> steps;
    steps.reserve(observations.size());
    run_filter(model, observations,
               [&](const Step& step, const GainObservation&) { steps.push_back(step); });

    const Matrix backward = transition_of(model.doppler).transposed();
    GainTrack track{Samples(steps.size()), std::vector<float>(steps.size())};
    // How the later observations pull on the state, and how firmly.
    State pull{};
    Symmetric firmness{};
    for (std::size_t i = steps.size(); i-- > 0;) {
        const Step& step = steps[i];
        const double precision = observations[i].precision;
        pull = pull.through(backward);
        firmness = firmness.through(backward);
        if (precision > 0) {
            const Matrix update{step.shrink, -step.cross * precision * step.shrink, 0, 1};
            pull = pull.through(update);
            pull.gain += step.innovation;
            firmness = firmness.through(update);
            firmness.gain += precision * step.shrink;
        }
        const Matrix to_gain{step.variance, step.cross, 0, 0};
        const Complex mean = step.prediction + pull.through(to_gain).gain;
        const double variance = std::max(step.variance - firmness.through(to_gain).gain, 0.0);

        constexpr double min_share_of_others = 1e-6;
        const double without_own = 1 / std::max(1 - precision * variance, min_share_of_others);
        track.means[i] =
            Sample((mean - variance * Complex(observations[i].weighted)) * without_own);
        track.variances[i] = variance * without_own;
    }
    return track;
}

} // namespace nlc::modem::piloted
