#pragma once

#include <nlc/link.h>

#include <algorithm>
#include <cmath>

/// A message's sequence number is its sender's clock, so numbers go on rising across a restart.
namespace nlc::link {

inline constexpr int number_bits = 21;
inline constexpr std::uint32_t number_mask = (1u << number_bits) - 1;
/// Numbers come round again after four and a half hours.
inline constexpr double numbers_per_second = 128;

/// A sender gives up on a message after this long without progress.
inline constexpr Seconds longest_stall = 3600;
/// Under a duty cycle it may wait this long, which leaves half an hour of `memory_time` for a late
/// packet.
inline constexpr Seconds longest_stall_with_duty_cycle = 5400;
/// A receiver takes a number up to this far behind its latest for an earlier message's.
inline constexpr Seconds reorder_window = 5400;
/// It forgets a silent sender before that one's numbers could come round into `reorder_window`.
inline constexpr Seconds memory_time = 7200;

/// Serial number arithmetic: whether `number` was given before `other`, by no more than `window`.
inline bool is_behind(std::uint32_t number, std::uint32_t other, Seconds window)
{
    const std::uint32_t distance = (other - number) & number_mask;
    return distance > 0 && distance <= window * numbers_per_second;
}

class SequenceNumbers {
public:
    /// The tick of `used_until` is left out, since it may have been taken before a restart.
    explicit SequenceNumbers(Seconds used_until) : last_tick_(tick_at(used_until)) {}

    /// Numbers never run ahead of the clock, so a second message waits for the next tick.
    Seconds ready_at() const { return static_cast<double>(last_tick_ + 1) / numbers_per_second; }

    /// How many `take` could give at once, counting back from its result.
    std::int64_t unused_at(Seconds now) const { return tick_at(now) - last_tick_; }

    std::uint32_t take(Seconds now)
    {
        last_tick_ = std::max(last_tick_, tick_at(now));
        return last_number();
    }

    /// For when the clock has been set back, and a receiver knows a higher number.
    void jump_past(std::uint32_t number)
    {
        if (is_behind(last_number(), number, reorder_window))
            shift_ += number - last_number();
    }

private:
    static std::int64_t tick_at(Seconds now)
    {
        return static_cast<std::int64_t>(std::floor(now * numbers_per_second));
    }
    std::uint32_t last_number() const
    {
        return (static_cast<std::uint32_t>(last_tick_) + shift_) & number_mask;
    }

    std::int64_t last_tick_;
    std::uint32_t shift_ = 0;
};

} // namespace nlc::link
