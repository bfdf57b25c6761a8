#include "modem/modulator.h"

#include "modem/common/pulse.h"

#include <volk/volk.h>

#include <cmath>

namespace nlc::modem {
namespace {

// Pushes the last symbol through a receiver's filters when no other samples follow.
constexpr int trailing_silence_symbols = 16;

} // namespace

Modulator::Modulator(const Payload& payload, double samples_per_symbol, float rms)
    : samples_per_symbol_(samples_per_symbol)
{
    const Signs signs = burst_signs(payload);
    // Zeros each side stand in for the neighbours of the outer symbols.
    symbols_.resize(signs.size() + 4 * pulse_reach);
    for (std::size_t i = 0; i < signs.size(); ++i)
        symbols_[2 * pulse_reach - 1 + i] = rms * signs[i] * quarter_turn(i);
    size_ =
        std::ceil((signs.size() + 2 * pulse_reach + trailing_silence_symbols) * samples_per_symbol);
}

void Modulator::render(std::int64_t first, std::size_t count, Sample* out) const
{
    static const PulseBank pulse(1);
    const double end = static_cast<double>(symbols_.size()) - pulse.size();
    for (std::size_t i = 0; i < count; ++i) {
        const double time = (first + static_cast<std::int64_t>(i)) / samples_per_symbol_;
        out[i] = 0;
        if (time >= 0 && time < end) {
            const auto symbol = static_cast<std::size_t>(time);
            volk_32fc_32f_dot_prod_32fc_u(&out[i], &symbols_[symbol], pulse.taps(time - symbol),
                                          pulse.size());
        }
    }
}

} // namespace nlc::modem
