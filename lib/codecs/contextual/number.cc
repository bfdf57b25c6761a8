#include "codecs/contextual/number.h"

#include "text/ascii.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>

namespace nlc::contextual {
namespace {

using predictive::fixed_one;

std::string zero_padded(std::int64_t value, int digits)
{
    const std::string text = std::to_string(value);
    return std::string(std::max(0, digits - static_cast<int>(text.size())), '0') + text;
}

/// What stands before the point or the first colon.
std::int64_t whole_part(const Number& number)
{
    std::int64_t whole = std::abs(number.at(0));
    for (int colon = 0; colon < number.colons; ++colon)
        whole /= 60;
    return whole;
}

/// Appends up to `most` digits from the front of `text` to `value`, and returns how many.
int take_digits(std::string_view& text, int most, std::int64_t& value)
{
    int count = 0;
    for (; count < most && !text.empty() && ascii::is_digit(text[0]); ++count) {
        value = 10 * value + (text[0] - '0');
        text.remove_prefix(1);
    }
    return count;
}

bool take_sign(std::string_view& text, char sign)
{
    const bool is_there = !text.empty() && text[0] == sign;
    text.remove_prefix(is_there);
    return is_there;
}

bool begins_with_sixtieths(std::string_view text)
{
    return !text.empty() && text[0] == ':' &&
           ascii::run_end(text.substr(0, 4), 1, ascii::is_digit) == 3 && text[1] < '6';
}

/// Its whole part read as hhmmss, hhmm or ddhhmm, in base 60.
std::optional<std::int64_t> packed_time(const Number& number)
{
    const std::int64_t whole = number.at(0);
    if (number.colons > 0 || number.digits < 4 || whole < 0 || whole % 100 >= 60 ||
        whole / 100 % 100 >= 60)
        return std::nullopt;
    return (whole / 10000 * 60 + whole / 100 % 100) * 60 + whole % 100;
}

void note_style(Trend& trend, const Number& number)
{
    trend.has_padded |= number.digits > number.needed_digits();
    trend.has_kept_zero |= number.decimals > 0 && number.value % 10 == 0;
}

} // namespace

std::int64_t rescaled(std::int64_t value, int more)
{
    constexpr std::int64_t limit = 100'000'000'000'000'000;
    for (; more > 0; --more)
        value = std::clamp(10 * value, -limit, limit);
    for (; more < 0; ++more)
        value /= 10;
    return value;
}

int width_of(std::int64_t value) { return bit_width(static_cast<std::uint64_t>(std::abs(value))); }

std::int64_t Number::at(int precision) const { return rescaled(value, precision - decimals); }

int Number::needed_digits() const
{
    return static_cast<int>(std::to_string(whole_part(*this)).size());
}

std::string Number::text() const
{
    const std::int64_t size = std::abs(value);
    std::string text = std::string(after_space, ' ') + std::string(value < 0, '-') +
                       zero_padded(whole_part(*this), digits);
    if (colons == 2)
        text += ':' + zero_padded(size / 60 % 60, 2);
    if (colons > 0)
        text += ':' + zero_padded(size % 60, 2);
    if (decimals > 0)
        text += '.' + zero_padded(size % rescaled(1, decimals), decimals);
    return text;
}

bool Number::operator==(const Number& other) const
{
    return std::tie(value, digits, decimals, colons, after_space) ==
           std::tie(other.value, other.digits, other.decimals, other.colons, other.after_space);
}

std::optional<Number> read_number(std::string_view text, bool follows_word)
{
    Number number;
    number.after_space = take_sign(text, ' ');
    const bool is_negative = (number.after_space || !follows_word) && take_sign(text, '-');
    number.digits = take_digits(text, max_digits, number.value);
    for (; number.digits <= 2 && number.colons < 2 && begins_with_sixtieths(text);
         ++number.colons) {
        number.value = 60 * number.value + 10 * (text[1] - '0') + (text[2] - '0');
        text.remove_prefix(3);
    }
    if (number.colons == 0 && take_sign(text, '.'))
        number.decimals = take_digits(text, max_digits - number.digits, number.value);
    if (number.digits == 0 || (is_negative && number.value == 0))
        return std::nullopt;
    if (is_negative)
        number.value = -number.value;
    return number;
}

Trend first_trend(const Number& number)
{
    Trend trend;
    trend.precision = number.decimals;
    note_style(trend, number);
    return trend;
}

bool Trend::can_reach(const Number& last, const Number& next) const
{
    const int finest = std::max(precision, next.decimals);
    const std::int64_t change = next.at(finest) - last.at(finest);
    const bool has_known_padding =
        next.digits == next.needed_digits() || next.digits == last.digits;
    return next == last ||
           (next.colons == last.colons && change != 0 && width_of(change) <= widest_change &&
            next.digits + finest <= max_digits && has_known_padding);
}

std::optional<std::int64_t> Trend::next_time(const Number& last, int at_precision) const
{
    if (time_step <= 0)
        return std::nullopt;
    const std::int64_t time = packed_time(last).value_or(0) + time_step;
    return rescaled((time / 3600 * 100 + time / 60 % 60) * 100 + time % 60, at_precision);
}

Trend Trend::after(const Number& last, const Number& next) const
{
    Trend trend = *this;
    trend.precision = std::max(precision, next.decimals);
    trend.step = rescaled(step, trend.precision - precision);
    trend.has_trimmed |= next.decimals != last.decimals;
    note_style(trend, next);

    const std::int64_t change = next.at(trend.precision) - last.at(trend.precision);
    const bool keeps_pace =
        change == trend.step || next.at(trend.precision) == next_time(last, trend.precision);
    trend.outcomes = {change == 0 ? same : keeps_pace ? stepped : other, outcomes[0], outcomes[1]};
    if (change == 0)
        return trend;
    trend.step_bits += (width_of(change) * fixed_one - step_bits) / std::min(moves + 1, 3);
    if (moves > 0) {
        trend.jitter_bits += (width_of(change - trend.step) * fixed_one - jitter_bits) / moves;
        trend.persistence +=
            (((change < 0) == (step < 0) ? fixed_one : -fixed_one) - persistence) / 3;
    }
    trend.moves = std::min(moves + 1, 3);
    trend.step = change;
    const std::optional<std::int64_t> from = packed_time(last), to = packed_time(next);
    trend.time_step = from && to ? *to - *from : 0;
    return trend;
}

} // namespace nlc::contextual
