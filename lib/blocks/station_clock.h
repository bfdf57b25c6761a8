#pragma once

#include "blocks/alarm.h"
#include <nlc/link.h>

#include <algorithm>
#include <cmath>
#include <ctime>

namespace gr::nlc {

/// The time of day at its making, and steady from then on, also through a suspend.
class StationClock {
public:
    using Seconds = ::nlc::link::Seconds;

    Seconds now() const { return at_boot_ + since_boot(); }

    /// Nothing for a time that never comes. A far one is brought nearer, lest it overflow.
    std::optional<Alarm::Clock::time_point> point_of(Seconds time) const
    {
        constexpr Seconds longest_sleep = 3600;
        if (time > 0 && std::isinf(time))
            return std::nullopt;
        const Duration wait(std::clamp(time - now(), 0.0, longest_sleep));
        return Alarm::Clock::now() + std::chrono::ceil<std::chrono::microseconds>(wait);
    }

private:
    using Duration = std::chrono::duration<Seconds>;

    static Seconds since_boot()
    {
#ifdef CLOCK_BOOTTIME
        timespec time{};
        clock_gettime(CLOCK_BOOTTIME, &time);
        return static_cast<Seconds>(time.tv_sec) + 1e-9 * static_cast<Seconds>(time.tv_nsec);
#else
        return Duration(Alarm::Clock::now().time_since_epoch()).count();
#endif
    }

    Seconds at_boot_ =
        Duration(std::chrono::system_clock::now().time_since_epoch()).count() - since_boot();
};

} // namespace gr::nlc
