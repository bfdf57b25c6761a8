#pragma once

#include "codecs/predictive/fixed_point.h"

#include <array>
#include <optional>
#include <string>

namespace nlc::contextual {

using predictive::Fixed;

/// No more digits than this make one number, so that sums of a few stay far within 64 bits.
inline constexpr int max_digits = 15;

/// A decimal such as `-3.50`, or a time such as `09:41:07`, and how it is written.
struct Number {
    /// In units of its last digit: -350, or the time's seconds.
    std::int64_t value = 0;
    /// Before the point or the first colon, leading zeros included.
    int digits = 1;
    int decimals = 0;
    int colons = 0;
    bool after_space = false;

    std::string text() const;
    /// The value in units of 10^-`precision`.
    std::int64_t at(int precision) const;
    /// `digits` without the leading zeros.
    int needed_digits() const;
    bool operator==(const Number& other) const;
};

/// The number that `text` begins with. Straight after a letter or a digit, `-` is a hyphen.
std::optional<Number> read_number(std::string_view text, bool follows_word);

/// `value` with `more` decimals, which may be fewer. It saturates at 10^17.
std::int64_t rescaled(std::int64_t value, int more);

/// The count of bits in `value`'s magnitude.
int width_of(std::int64_t value);

/// No number is coded as a wider change.
inline constexpr int widest_change = 52;

/// How a field's number has moved from message to message.
struct Trend {
    enum Outcome { unknown, same, stepped, other };

    /// The trend once `next` has followed `last`, whose trend this is.
    Trend after(const Number& last, const Number& next) const;

    /// Whether `next` can be coded as a change from `last`.
    bool can_reach(const Number& last, const Number& next) const;

    /// What follows `last` at that precision, if it is a time without colons that keeps its pace.
    std::optional<std::int64_t> next_time(const Number& last, int at_precision) const;

    /// The most decimals that it has had.
    int precision = 0;
    /// Its last change that was not zero, at that precision.
    std::int64_t step = 0;
    /// The same in seconds, if both its numbers could be times such as 0959 or 235930; else 0.
    std::int64_t time_step = 0;
    /// How often it has changed, up to 3.
    int moves = 0;
    /// Mean widths of its steps, and of their differences.
    Fixed step_bits = 0;
    Fixed jitter_bits = 0;
    /// Tends to 1 if it keeps its direction, and to -1 if it keeps turning.
    Fixed persistence = 0;
    /// The latest first.
    std::array<Outcome, 3> outcomes{};
    bool has_padded = false;
    bool has_trimmed = false;
    bool has_kept_zero = false;
};

/// The trend of a number that follows no other.
Trend first_trend(const Number& number);

} // namespace nlc::contextual
