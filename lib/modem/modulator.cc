#include <nlc/modem.h>

#include "dsp/kernels.h"
#include "modem/common/pulse.h"
#include "modem/modes.h"

#include <cmath>
#include <stdexcept>

namespace nlc::modem {

Modulator::Modulator(const Payload& payload, double samp_rate, double symbol_rate,
                     std::string_view mode, float amplitude)
    : samples_per_symbol_(checked_samples_per_symbol(samp_rate, symbol_rate))
{
    if (!(amplitude > 0 && std::isfinite(amplitude)))
        throw std::invalid_argument("amplitude must be a positive number");
    const Waveform& waveform = mode_named(mode);
    const float rms = amplitude / waveform.crest_factor();
    const Samples symbols = waveform.symbols(payload);
    // Zeros each side stand in for the neighbours of the outer symbols.
    symbols_.resize(symbols.size() + 4 * pulse_reach);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols_[2 * pulse_reach - 1 + i] = rms * symbols[i];
    size_ = std::ceil(airtime_symbols(waveform, payload.size()) * samples_per_symbol_);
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
            out[i] = dsp::dot(&symbols_[symbol], pulse.taps(time - symbol), pulse.size());
        }
    }
}

Samples modulate(const Payload& payload, double samp_rate, double symbol_rate,
                 std::string_view mode, float amplitude)
{
    const Modulator modulator(payload, samp_rate, symbol_rate, mode, amplitude);
    Samples samples(modulator.size());
    modulator.render(0, samples.size(), samples.data());
    return samples;
}

} // namespace nlc::modem
