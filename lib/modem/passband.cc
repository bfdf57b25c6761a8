#include <nlc/modem.h>

#include "dsp/mixer.h"
#include "modem/common/pulse.h"
#include "modem/common/samples.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace nlc::modem {
namespace {

// Between the signal and half the sample rate, for the receiver's filter.
constexpr double guard_hz = 300;
// Twice the fastest sound card's.
constexpr double max_audio_rate = 1'536'000;
constexpr double max_lead_in_s = 60;

/// A sweep, since the receiver would take a steady tone for a carrier and subtract it from the
/// burst.
std::vector<float> lead_in_sweep(double samp_rate, const Passband& passband, float level,
                                 double seconds)
{
    // From the centre, in symbol rates.
    constexpr double first_offset = -0.5, last_offset = -0.2;
    // It rises and falls over this time, so that it makes no click.
    constexpr double ramp_s = 0.01;
    std::vector<float> audio(std::llround(seconds * samp_rate));
    double cycles = 0;
    for (std::size_t i = 0; i < audio.size(); ++i) {
        const double time = i / samp_rate;
        const double offset = first_offset + (last_offset - first_offset) * time / seconds;
        cycles += (passband.center + offset * passband.symbol_rate) / samp_rate;
        const double ramp = std::min({time / ramp_s, (seconds - time) / ramp_s, 1.0});
        audio[i] = level * squared(std::sin(pi / 2 * ramp)) * std::sin(2 * pi * cycles);
    }
    return audio;
}

} // namespace

double Passband::width() const { return 2 * half_bandwidth * symbol_rate; }

void Passband::check() const
{
    if (!(center > lowest_hz && center < highest_hz))
        throw std::invalid_argument(
            fmt::format("center must be between {:g} and {:g} Hz", lowest_hz, highest_hz));
    if (!(symbol_rate >= min_symbol_rate))
        throw std::invalid_argument(
            fmt::format("symbol_rate must be at least {:g}", min_symbol_rate));
    const double room = 2 * std::min(center - lowest_hz, highest_hz - center);
    if (width() > room)
        throw std::invalid_argument(fmt::format(
            "{:g} symbols a second do not fit in {:g} to {:g} Hz; around {:g} Hz, the most is {:g}",
            symbol_rate, lowest_hz, highest_hz, center, std::floor(room / (2 * half_bandwidth))));
    // Further off, part of the signal would have no audio frequency.
    const double widest = center - width() / 2;
    if (!(max_freq_offset >= 0 && max_freq_offset <= widest))
        throw std::invalid_argument(fmt::format(
            "max_freq_offset must be 0 to {:g} Hz with these settings", std::floor(widest)));
}

void Passband::check(double samp_rate) const
{
    check();
    const double least = std::ceil(2 * (center + width() / 2 + max_freq_offset + guard_hz));
    if (!(samp_rate >= least))
        throw std::invalid_argument(
            fmt::format("the signal needs {:g} samples a second, not {:g}", least, samp_rate));
    if (samp_rate > max_audio_rate)
        throw std::invalid_argument(
            fmt::format("audio may have at most {:.0f} samples a second, not {:.0f}",
                        max_audio_rate, samp_rate));
}

std::vector<float> modulate_audio(const Payload& payload, double samp_rate,
                                  const Passband& passband, std::string_view mode, float level,
                                  double lead_in)
{
    passband.check(samp_rate);
    if (!(level > 0 && std::isfinite(level)))
        throw std::invalid_argument("level must be a positive number");
    if (!(lead_in >= 0 && lead_in <= max_lead_in_s))
        throw std::invalid_argument(
            fmt::format("lead_in must be 0 to {:g} seconds", max_lead_in_s));
    const Modulator modulator(payload, samp_rate, passband.symbol_rate, mode, level);
    std::vector<float> audio = lead_in_sweep(samp_rate, passband, level, lead_in);
    audio.reserve(audio.size() + modulator.size());

    dsp::Mixer mixer((passband.lsb ? -1 : 1) * passband.center / samp_rate);
    constexpr std::uint64_t piece_samples = 4096;
    Samples piece;
    for (std::uint64_t done = 0; done < modulator.size(); done += piece.size()) {
        piece.resize(std::min(piece_samples, modulator.size() - done));
        modulator.render(done, piece.size(), piece.data());
        mixer.process(piece.data(), piece.size());
        for (const Sample sample : piece)
            audio.push_back(sample.real());
    }
    return audio;
}

} // namespace nlc::modem
