#pragma once

#include <vector>

namespace nlc::modem {

/// A Kalman filter and smoother for a quantity that moves at a slowly changing rate: a carrier's
/// phase, or a symbol clock's delay. Time is counted in steps.
class RampTracker {
public:
    struct Variances {
        double value;
        double rate;
    };

    /// `prior` is the variance of the first estimate, and `process` what each step adds to it.
    RampTracker(double value, double rate, Variances prior, Variances process);

    /// The value expected at the current step, from the steps before it.
    double prediction() const { return next_.value; }

    /// Takes the measured value less `prediction()`, and moves to the next step.
    void update(double error, double error_variance);

    /// The value at the step last measured, with that measurement.
    double latest() const { return history_.back().value; }

    /// The value at each step so far, from the measurements both before and after it.
    std::vector<double> smoothed() const;

private:
    struct Estimate {
        double value, rate;
        double value_variance, covariance, rate_variance;
    };

    Estimate advanced(const Estimate& now) const;

    Variances process_;
    Estimate next_;
    std::vector<Estimate> history_;
};

} // namespace nlc::modem
