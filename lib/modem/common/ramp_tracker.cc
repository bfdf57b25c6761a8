#include "modem/common/ramp_tracker.h"

namespace nlc::modem {

RampTracker::RampTracker(double value, double rate, Variances prior, Variances process)
    : process_(process), next_{value, rate, prior.value, 0, prior.rate}
{
}

void RampTracker::update(double error, double error_variance)
{
    const double value_gain = next_.value_variance / (next_.value_variance + error_variance);
    const double rate_gain = next_.covariance / (next_.value_variance + error_variance);
    history_.push_back({next_.value + value_gain * error, next_.rate + rate_gain * error,
                        (1 - value_gain) * next_.value_variance,
                        (1 - value_gain) * next_.covariance,
                        next_.rate_variance - rate_gain * next_.covariance});
    next_ = advanced(history_.back());
}

RampTracker::Estimate RampTracker::advanced(const Estimate& now) const
{
    return {now.value + now.rate, now.rate,
            now.value_variance + 2 * now.covariance + now.rate_variance + process_.value,
            now.covariance + now.rate_variance, now.rate_variance + process_.rate};
}

/// Rauch, Tung and Striebel's backward pass.
std::vector<double> RampTracker::smoothed() const
{
    std::vector<double> values(history_.size());
    double value = next_.value, rate = next_.rate;
    for (auto step = history_.size(); step-- > 0;) {
        const Estimate& now = history_[step];
        const Estimate next = advanced(now);
        const double value_error = value - next.value, rate_error = rate - next.rate;
        const double determinant =
            next.value_variance * next.rate_variance - next.covariance * next.covariance;
        const double value_pull =
            (next.rate_variance * value_error - next.covariance * rate_error) / determinant;
        const double rate_pull =
            (next.value_variance * rate_error - next.covariance * value_error) / determinant;
        value = now.value + (now.value_variance + now.covariance) * value_pull +
                now.covariance * rate_pull;
        rate = now.rate + (now.covariance + now.rate_variance) * value_pull +
               now.rate_variance * rate_pull;
        values[step] = value;
    }
    return values;
}

} // namespace nlc::modem
