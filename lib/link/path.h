#pragma once

#include "link/adaptive_packet.h"

#include <map>

namespace nlc::link {

/// One direction between two stations, as well as it is known.
struct Path : PathReport {
    /// About one standard deviation.
    double uncertainty_db = 0;
};

/// All that a station has measured, and been told, of the two paths to another.
class PathEstimator {
public:
    /// A burst of theirs, which was on the air so long.
    void note_heard(const PathReport& measured, Seconds airtime, Seconds now);
    /// They told how they hear us.
    void note_report(const PathReport& report, Seconds now);

    std::optional<Path> incoming(Seconds now) const;
    /// Where there is no report, or the other direction has changed since, reciprocity fills in.
    std::optional<Path> outgoing(Seconds now) const;
    /// What the next burst will meet. `outgoing` has this in it.
    std::optional<Path> with_trend(std::optional<Path> path) const;

    /// Outer-loop link adaptation: a segment that was given these odds did or did not arrive.
    void note_outcome(double odds, bool has_arrived);
    /// A whole turn was lost with this margin, so the path may not pass that symbol rate at all.
    void note_rate_failed(double symbol_rate, double margin_db, Seconds now);
    void note_rate_worked(double symbol_rate);
    /// How much more a speed needs on this path than its modem says.
    double penalty_db(double symbol_rate, Seconds now) const;

private:
    struct RatePenalty {
        double db;
        Seconds since;
    };

    bool is_fading() const;

    /// A mean in dB, weighted by airtime. No weight means that nothing has been heard.
    double mean_dbhz_ = 0, weight_ = 0, fading_share_ = 0, trend_db_ = 0;
    Seconds heard_at_ = 0;

    std::optional<PathReport> report_;
    std::optional<double> mean_at_report_;
    Seconds reported_at_ = 0;

    double offset_db_ = 0;
    std::map<double, RatePenalty> rate_penalties_;
};

} // namespace nlc::link
