#include "codecs/contextual/number_coder.h"

#include <algorithm>

namespace nlc::contextual {
namespace {

using predictive::fixed_one;

// The widest change in this unit is still within 64 bits.
constexpr std::int64_t roundest_unit = 1000;
// Below this, a change is as cheap from the last value as from the next one of its trend.
constexpr int least_drift_width = 4;

void move_towards(Fixed& mean, bool sample) { mean += ((sample ? 1 : -1) * fixed_one - mean) / 3; }

} // namespace

/// Features lie mostly within -2 and 2. `details` are in quarters.
bool NumberCoder::ask(Question question, bool answer, std::array<int, 4> details)
{
    const auto& [last, trend, is_superseded] = alignment_.reading(reference_);
    const Alignment::Place& place = alignment_[reference_];
    const std::size_t distance = alignment_.size() - reference_;
    std::vector<Fixed> features;
    features.reserve(number_features);
    for (const int detail : details)
        features.push_back(std::clamp(detail, -16, 16) * fixed_one / 4);
    for (const Trend::Outcome outcome : trend.outcomes)
        for (const Trend::Outcome kind : {Trend::same, Trend::stepped, Trend::other})
            features.push_back(fixed_one * (outcome == kind));
    features.insert(features.end(), {
                                        trend.moves * fixed_one / 2,
                                        trend.step_bits / 8,
                                        trend.jitter_bits / 8,
                                        trend.persistence,
                                        width_of(trend.step) * fixed_one / 8,
                                        width_of(last.value) * fixed_one / 16,
                                        std::min(trend.precision, 4) * fixed_one / 2,
                                        fixed_one * (last.colons > 0),
                                        fixed_one * trend.has_padded,
                                        fixed_one * trend.has_trimmed,
                                        fixed_one * trend.has_kept_zero,
                                        fixed_one * is_superseded,
                                        place.score() * 16,
                                        fixed_one * (place.run > 0),
                                        fixed_one * (distance == last_distance_),
                                        fixed_one * drifts_,
                                        sameness_,
                                        regularity_,
                                        straying_,
                                    });
    return coder_.ask(question, features, 0, answer);
}

std::size_t NumberCoder::code_reference(const Number& number)
{
    const std::vector<std::size_t>& references = alignment_.references();
    const std::optional<std::size_t> wanted = alignment_.reference_for(number);
    for (std::size_t index = 0;; ++index) {
        reference_ = references[index];
        if (index + 1 == references.size())
            return index;
        const std::size_t rival = references[index + 1];
        const int lead = alignment_.reference_rank(reference_) - alignment_.reference_rank(rival);
        const bool is_twin =
            alignment_.reading(rival).number == alignment_.reading(reference_).number;
        if (ask(Question::is_this_reference, wanted == reference_,
                {4 * static_cast<int>(index), lead / 128, 4 * is_twin,
                 4 * (alignment_.size() - rival == last_distance_)}))
            return index;
    }
}

/// In unary, outwards from the expected width.
int NumberCoder::code_width(int expected, int base_width, int width)
{
    const int step_width = width_of(alignment_.reading(reference_).trend.step);
    const auto details = [&](int at) {
        return std::array{2 * (at - expected), 2 * (at - base_width), at - step_width, at};
    };
    int at = expected;
    while (at < widest_change && ask(Question::is_wider, width > at, details(at)))
        ++at;
    while (at <= expected && at > 1 && ask(Question::is_narrower, width < at, details(at)))
        --at;
    return at;
}

std::int64_t NumberCoder::code_below_top_bit(int width, std::int64_t magnitude)
{
    static const Frequencies even{1, 1};
    std::int64_t coded = 1;
    for (int bit = width - 2; bit >= 0; --bit)
        coded = 2 * coded + static_cast<std::int64_t>(coder_.code(even, magnitude >> bit & 1));
    return coded;
}

std::int64_t NumberCoder::code_value(int precision, std::int64_t value)
{
    const auto& [reference, trend, is_superseded] = alignment_.reading(reference_);
    const std::int64_t last = reference.at(precision);
    const std::int64_t step = rescaled(trend.step, precision - trend.precision);
    const std::optional<std::int64_t> time = trend.next_time(reference, precision);
    if (time && *time != last + step &&
        ask(Question::is_next_time, value == *time,
            {4 * (trend.time_step % 5 == 0), 4 * (trend.time_step % 60 == 0),
             4 * (reference.digits == 6),
             4 * (reference.value % rescaled(1, reference.decimals) == 0)}))
        return *time;
    if (step != 0 && ask(Question::is_step, value == last + step,
                         {4 * (step % 10 == 0), 4 * (step % 60 == 0), 4 * (step > 0)}))
        return last + step;
    drifts_ = width_of(step) >= least_drift_width &&
              ask(Question::drifts, width_of(value - last - step) + 1 < width_of(value - last));
    const std::int64_t base = drifts_ ? last + step : last;

    std::int64_t unit = 1;
    for (; unit < roundest_unit && (step != 0 ? step : last) % (10 * unit) == 0; unit *= 10)
        if (!ask(Question::is_round, (value - base) % (10 * unit) == 0,
                 {width_of(unit), 4 * (last % (10 * unit) == 0), 4 * (last == 0)}))
            break;
    const std::int64_t change = (value - base) / unit;

    const Fixed usual_bits = trend.moves == 0   ? width_of(last) * fixed_one / 3
                             : !drifts_         ? trend.step_bits
                             : trend.moves == 1 ? trend.step_bits / 2
                                                : trend.jitter_bits;
    const int expected = (usual_bits + fixed_one / 2) / fixed_one - (width_of(unit) - 1);
    const int width =
        code_width(std::clamp(expected, 1, widest_change), width_of(base / unit), width_of(change));
    const std::int64_t magnitude = unit * code_below_top_bit(width, std::abs(change));

    const int onward = step < 0 ? -1 : 1;
    const bool would_cross_zero = magnitude > std::abs(base);
    const bool turns = ask(Question::turns, (change < 0) != (step < 0),
                           {4 * onward, 4 * would_cross_zero * onward * (base < 0 ? -1 : 1),
                            width - expected, 4 * (magnitude == std::abs(step))});
    return base + (turns ? -onward : onward) * magnitude;
}

void NumberCoder::code_zeros(const Number& wanted, Number& number)
{
    const Number& last = alignment_.reading(reference_).number;
    while (number.decimals > 0 && number.value % 10 == 0 &&
           ask(Question::is_trimmed, wanted.decimals < number.decimals,
               {4 * (number.decimals == 1), 4 * (number.decimals - last.decimals)})) {
        number.value /= 10;
        --number.decimals;
    }
    number.digits = number.needed_digits();
    if (number.digits < last.digits &&
        ask(Question::is_padded, wanted.digits == last.digits, {last.digits, 4 * last.after_space}))
        number.digits = last.digits;
}

Number NumberCoder::code(const Number& wanted)
{
    drifts_ = false;
    const bool strays = code_reference(wanted) > 0;
    const auto& [last, trend, is_superseded] = alignment_.reading(reference_);
    Number number = last;
    if (!ask(Question::is_same, wanted == last, {4 * (last.value == 0), last.digits})) {
        number.after_space ^= ask(Question::flips_space, wanted.after_space != last.after_space);
        number.decimals = trend.precision;
        while (last.colons == 0 && number.decimals < max_digits &&
               ask(Question::is_finer, wanted.decimals > number.decimals,
                   {4 * (number.decimals - trend.precision)}))
            ++number.decimals;
        number.value = code_value(number.decimals, wanted.at(number.decimals));
        code_zeros(wanted, number);
        require_frame(read_number(number.text(), false) == number, "it has a number out of range");
    }
    move_towards(sameness_, number == last);
    move_towards(regularity_, trend.after(last, number).outcomes[0] == trend.outcomes[0]);
    move_towards(straying_, strays);
    last_distance_ = alignment_.size() - reference_;
    return number;
}

} // namespace nlc::contextual
