#include "modem/common/matched_filter.h"

#include "modem/steady/format.h"

#include <gnuradio/blocks/rotator.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace nlc::modem {

MatchedFilter::MatchedFilter(const PulseBank& pulse, double samples_per_symbol,
                             const Samples& stream, Position position, std::size_t symbols)
    : pulse_(pulse), samples_per_symbol_(samples_per_symbol)
{
    const double first = std::floor(position.start - pulse.reach() - samples_per_symbol);
    const double end = std::floor(end_of(position, symbols, samples_per_symbol));
    start_ = position.start - first;
    // The spare zeros let the last symbols be read when a slow clock has made them late.
    tuned_.resize(end - first + 2 * pulse.size());

    const double size = stream.size();
    const double from = std::clamp(first, 0.0, size), to = std::clamp(end, 0.0, size);
    if (from >= to)
        return;
    gr::blocks::rotator rotator;
    rotator.set_phase_incr(phasor(-2 * pi * position.frequency / samples_per_symbol));
    rotator.rotateN(&tuned_[from - first], &stream[from], to - from);
}

Sample MatchedFilter::symbol(std::size_t index, double delay) const
{
    const double centre = start_ + (index + delay) * samples_per_symbol_;
    if (!(centre >= pulse_.reach() && centre + pulse_.reach() + 1 < tuned_.size()))
        return 0;
    const auto whole = static_cast<std::size_t>(centre);
    Sample sum;
    volk_32fc_32f_dot_prod_32fc_u(&sum, &tuned_[whole + 1 - pulse_.reach()],
                                  pulse_.taps(centre - whole), pulse_.size());
    return sum * std::conj(quarter_turn(index));
}

Samples MatchedFilter::symbols(std::size_t count, double delay) const
{
    Samples values(count);
    for (std::size_t index = 0; index < count; ++index)
        values[index] = symbol(index, delay);
    return values;
}

} // namespace nlc::modem
