#include "link/path.h"

#include <algorithm>
#include <cmath>

namespace nlc::link {
namespace {

/// In seconds of airtime. A mean spans several fades, and one long burst may lead it. On a still
/// path a single burst measures well, and a longer mean would only lag.
constexpr double least_weight = 0.3, greatest_weight = 4, fading_weight = 8, still_weight = 0.8;
constexpr Seconds weight_lifetime = 120;

/// A burst this far from the mean tells of a new path, and the mean begins anew.
constexpr double step_on_still_path_db = 3, step_in_fading_db = 10;

/// A still path that sinks from burst to burst by more than noise explains is expected to go on.
constexpr double trend_gain = 0.4, trend_noise_db = 0.2;

constexpr double fading_gain = 0.3, least_fading_share = 0.25;

constexpr double still_uncertainty_db = 0.6, fading_uncertainty_db = 2.5, reciprocity_db = 0.5;
constexpr double drift_db_per_second = 1.0 / 200, greatest_drift_db = 4;

constexpr double offset_gain_db = 0.5, least_offset_db = -2, greatest_offset_db = 8;
constexpr double least_rate_penalty_db = 2, greatest_rate_penalty_db = 50,
                 rate_penalty_kept_on_success = 0.7;
constexpr Seconds rate_penalty_lifetime = 300;

double drift_db(Seconds age) { return std::min(drift_db_per_second * age, greatest_drift_db); }

} // namespace

bool PathEstimator::is_fading() const { return fading_share_ > least_fading_share; }

void PathEstimator::note_heard(const PathReport& measured, Seconds airtime, Seconds now)
{
    const double change_db = measured.cn0_dbhz - mean_dbhz_;
    fading_share_ += (weight_ > 0 ? fading_gain : 1) * (measured.is_fading - fading_share_);
    const bool is_step =
        std::abs(change_db) > (is_fading() ? step_in_fading_db : step_on_still_path_db);
    if (weight_ > 0)
        trend_db_ +=
            trend_gain *
            (std::clamp(change_db, -step_on_still_path_db, step_on_still_path_db) - trend_db_);
    const double weight = std::clamp(airtime, least_weight, greatest_weight);
    weight_ = is_step ? 0 : weight_ * std::exp((heard_at_ - now) / weight_lifetime);
    weight_ =
        std::min(weight_ + weight, is_fading() ? fading_weight : std::max(weight, still_weight));
    mean_dbhz_ += change_db * weight / weight_;
    heard_at_ = now;
}

void PathEstimator::note_report(const PathReport& report, Seconds now)
{
    report_ = report;
    reported_at_ = now;
    mean_at_report_ = weight_ > 0 ? std::optional(mean_dbhz_) : std::nullopt;
}

std::optional<Path> PathEstimator::incoming(Seconds now) const
{
    if (weight_ == 0)
        return std::nullopt;
    const double measuring_db = is_fading()
                                    ? fading_uncertainty_db / std::sqrt(weight_ + least_weight)
                                    : still_uncertainty_db;
    return Path{{mean_dbhz_, is_fading()}, measuring_db + drift_db(now - heard_at_)};
}

std::optional<Path> PathEstimator::outgoing(Seconds now) const
{
    std::optional<Path> path = incoming(now);
    if (!report_) {
        if (path)
            path->uncertainty_db += reciprocity_db;
        return path;
    }
    if (!path)
        return Path{*report_, fading_uncertainty_db + drift_db(now - reported_at_)};
    const double change_db = mean_dbhz_ - mean_at_report_.value_or(mean_dbhz_);
    path->cn0_dbhz =
        report_->cn0_dbhz + (std::abs(change_db) > step_on_still_path_db ? change_db : 0);
    path->is_fading = path->is_fading || report_->is_fading;
    return with_trend(path);
}

std::optional<Path> PathEstimator::with_trend(std::optional<Path> path) const
{
    if (path && !path->is_fading)
        path->cn0_dbhz += std::min(0.0, trend_db_ + trend_noise_db);
    return path;
}

void PathEstimator::note_outcome(double odds, bool has_arrived)
{
    offset_db_ = std::clamp(offset_db_ + offset_gain_db * (odds - has_arrived), least_offset_db,
                            greatest_offset_db);
}

void PathEstimator::note_rate_failed(double symbol_rate, double margin_db, Seconds now)
{
    const double before = penalty_db(symbol_rate, now) - offset_db_;
    // It grows geometrically, so that a rate with many modes is given up within a few tries.
    const double after = before + std::max({least_rate_penalty_db, margin_db / 2, 2 * before});
    rate_penalties_[symbol_rate] = {std::min(after, greatest_rate_penalty_db), now};
}

void PathEstimator::note_rate_worked(double symbol_rate)
{
    if (const auto found = rate_penalties_.find(symbol_rate); found != rate_penalties_.end())
        found->second.db *= rate_penalty_kept_on_success;
}

double PathEstimator::penalty_db(double symbol_rate, Seconds now) const
{
    const auto found = rate_penalties_.find(symbol_rate);
    if (found == rate_penalties_.end())
        return offset_db_;
    const auto& [db, since] = found->second;
    return offset_db_ + db * std::exp((since - now) / rate_penalty_lifetime);
}

} // namespace nlc::link
