#include "modem/common/matched_filter.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// The tuning holds one frequency for this many symbols at a time.
constexpr double drifting_piece_symbols = 8, steady_piece_symbols = 256;

} // namespace

MatchedFilter::MatchedFilter(const Stream& stream, const Position& position, double first,
                             double last)
    : pulse_(stream.pulse), samples_per_symbol_(stream.samples_per_symbol)
{
    const double start = position.start - stream.start;
    const double begin = std::floor(start + first * samples_per_symbol_) - pulse_.reach();
    const double end = std::floor(stream.end_of(position, last) - stream.start);
    // The spare zeros let a time just outside be read, as when a slow clock has made it late.
    const double origin = begin - pulse_.size();
    start_ = start - origin;
    tuned_.resize(std::max(end - begin, 0.0) + 3 * pulse_.size());

    const double size = stream.samples.size();
    const double to = std::clamp(end, 0.0, size);
    const double piece =
        std::floor(samples_per_symbol_ *
                   (position.drift == 0 ? steady_piece_symbols : drifting_piece_symbols));
    const auto radians_at = [&](double sample) {
        const double time = (sample - start) / samples_per_symbol_;
        const double heard = time * position.frequency_heard(time / 2);
        return -2 * pi * (heard - std::floor(heard));
    };
    for (auto from = static_cast<std::size_t>(std::clamp(begin, 0.0, size)); from < to;
         from += piece) {
        const double middle = (from + piece / 2 - start) / samples_per_symbol_;
        dsp::rotate(&tuned_[from - origin], &stream.samples[from], phasor(radians_at(from)),
                    phasor(-2 * pi * position.frequency_heard(middle) / samples_per_symbol_),
                    std::min(piece, to - from));
    }
    if (position.mirrored)
        dsp::conjugate(tuned_.data(), tuned_.data(), tuned_.size());
}

Sample MatchedFilter::at(double time) const
{
    const double centre = start_ + time * samples_per_symbol_;
    if (!(centre >= pulse_.reach() && centre + pulse_.reach() + 1 < tuned_.size()))
        return 0;
    const auto whole = static_cast<std::size_t>(centre);
    return dsp::dot(&tuned_[whole + 1 - pulse_.reach()], pulse_.taps(centre - whole),
                    pulse_.size());
}

Sample MatchedFilter::input(double time) const
{
    const double place = start_ + time * samples_per_symbol_ + 0.5;
    return place >= 0 && place < tuned_.size() ? tuned_[static_cast<std::size_t>(place)] : 0;
}

Samples MatchedFilter::from(double time, std::size_t count, double step) const
{
    Samples values(count);
    for (std::size_t i = 0; i < count; ++i)
        values[i] = at(time + i * step);
    return values;
}

} // namespace nlc::modem
