#include "modem/modulator.h"

#include "modem/common/pulse.h"
#include "modem/modes.h"

#include <volk/volk.h>

#include <cmath>

namespace nlc::modem {

Modulator::Modulator(const Waveform& waveform, const Payload& payload, double samples_per_symbol,
                     float rms)
    : samples_per_symbol_(samples_per_symbol)
{
    const Samples symbols = waveform.symbols(payload);
    // Zeros each side stand in for the neighbours of the outer symbols.
    symbols_.resize(symbols.size() + 4 * pulse_reach);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols_[2 * pulse_reach - 1 + i] = rms * symbols[i];
    size_ = std::ceil(airtime_symbols(waveform, payload.size()) * samples_per_symbol);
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
