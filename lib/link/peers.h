#pragma once

#include "link/callsign.h"
#include "link/lru_map.h"
#include "link/path.h"
#include "link/timing.h"

namespace nlc::link {

/// What a station that adapts knows of another. All of it can be learnt again.
struct Peer {
    enum class Kind { unknown, fixed, adaptive };

    /// That it does not adapt is believed for an hour, since one lost packet can make it seem so.
    Kind kind_at(Seconds now) const
    {
        constexpr Seconds fixed_for = 3600;
        return kind == Kind::fixed && now - fixed_since > fixed_for ? Kind::unknown : kind;
    }

    void note_fixed(Seconds now)
    {
        kind = Kind::fixed;
        fixed_since = now;
    }

    /// A series of counted numbers ends after ten minutes, so that it stays near the clock.
    bool has_fresh_number(Seconds now) const { return now - numbered_at < 600; }
    bool expects_next_number(Seconds now) const { return knows_number && has_fresh_number(now); }

    Kind kind = Kind::unknown;
    Seconds fixed_since = 0;
    /// Where one that does not adapt was heard, and so listens.
    std::optional<Speed> fixed_speed;
    std::optional<double> fixed_frequency_hz;

    /// When it was last heard to give its call sign in ASCII.
    Seconds identified_at = -never;

    PathEstimator path;
    std::uint8_t least_duration_code = 0;

    /// Of our last message to it, and when that series of numbers was taken from the clock.
    std::uint32_t last_number = 0;
    Seconds numbered_at = -never;
    /// It should know `last_number`, so that the next message needs only a short header.
    bool knows_number = false;
    /// When one that sends version 1's packets was last given our ID.
    Seconds told_at = -never;
};

class Peers {
public:
    /// The reference holds until 1,023 others have been asked for.
    Peer& operator[](const std::string& callsign) { return known_.use(station_of(callsign), {}); }

private:
    static constexpr std::size_t max_peers = 1024;
    LruMap<std::string, Peer> known_{max_peers};
};

} // namespace nlc::link
