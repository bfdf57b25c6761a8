#include "modem/piloted/peak_limiter.h"

#include "dsp/kernels.h"
#include "modem/common/pulse.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem::piloted {
namespace {

constexpr int points_per_symbol = 8;
constexpr int rounds = 4;
// A peak between two points is at most this much above them.
constexpr float unseen_rise = 1.01f;

/// Calls `visit(symbols, taps, value)` at each point of the signal, with the symbols that make it.
template <typename Visit>
void visit_points(Samples& padded, const PulseBank& pulse, Visit visit)
{
    for (std::size_t first = 0; first + pulse.size() <= padded.size(); ++first)
        for (int point = 0; point < points_per_symbol; ++point) {
            const float* const taps = pulse.taps(static_cast<double>(point) / points_per_symbol);
            const Sample value = dsp::dot(&padded[first], taps, pulse.size());
            visit(&padded[first], taps, value);
        }
}

} // namespace

Samples with_peaks_limited(Samples symbols, const PeakLimit& limit)
{
    const float clip_level = limit.clip_level;
    static const PulseBank pulse(1);
    Samples padded(symbols.size() + 2 * pulse_reach);
    std::copy(symbols.begin(), symbols.end(), padded.begin() + pulse_reach);

    for (int round = 0; round < rounds; ++round)
        visit_points(padded, pulse, [clip_level](Sample* near, const float* taps, Sample value) {
            if (std::norm(value) <= clip_level * clip_level)
                return;
            // The smallest change of the symbols that takes the excess away.
            const float energy = std::inner_product(taps, taps + pulse.size(), taps, 0.f);
            const Sample excess = value * (1 - clip_level / std::sqrt(std::norm(value))) / energy;
            for (std::size_t i = 0; i < pulse.size(); ++i)
                near[i] -= excess * taps[i];
        });
    std::fill_n(padded.begin(), pulse_reach, 0);
    std::fill_n(padded.rbegin(), pulse_reach, 0);
    std::copy_n(padded.begin() + pulse_reach, symbols.size(), symbols.begin());

    float peak_power = 0;
    visit_points(padded, pulse, [&](Sample*, const float*, Sample value) {
        peak_power = std::max(peak_power, std::norm(value));
    });
    const float gain = std::min<float>(1 / std::sqrt(mean_power(symbols)),
                                       limit.peak / unseen_rise / std::sqrt(peak_power));
    for (Sample& symbol : symbols)
        symbol *= gain;
    return symbols;
}

} // namespace nlc::modem::piloted
