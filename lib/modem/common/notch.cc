#include "modem/common/notch.h"

#include "dsp/filter_design.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem {
namespace {

constexpr std::size_t chunks_per_spectrum = 32;
constexpr std::size_t max_carriers = 12;

// A line's prominence is its power over that of the louder side of it, so that the edge of a
// strong burst has none. The window spreads a line over two bins each way.
constexpr std::size_t line_bins = 3, side_bins = 16;
constexpr float prominent_at_once = 30, prominent_twice = 8;

// The share of each chunk's error that a carrier takes up. A loop of gain g takes g/16 of a
// burst's power with it, so only a carrier far above all else gets a wide one.
constexpr double min_gain = 1.0 / 40, max_gain = 0.5, gain_per_amplitude_ratio = 0.01;
// A carrier whose chunks hold this much less than the noise in their band does no harm.
constexpr double min_carrier_to_noise = 0.1;
// Lets the quietest level rise 1 dB in a dozen chunks.
constexpr double noise_rise = 1.02;

std::vector<float> prominences(const std::vector<float>& powers)
{
    const std::size_t size = powers.size(), reach = line_bins + side_bins;
    // The spectrum is a circle.
    std::vector<double> sums(size + 2 * reach + 1);
    for (std::size_t i = 0; i + 1 < sums.size(); ++i)
        sums[i + 1] = sums[i] + powers[(i + size - reach) % size];
    // 80 dB under the mean there is only leakage and rounding.
    const double floor = 1e-8 * side_bins * sums.back() / size;
    std::vector<float> result(size);
    for (std::size_t bin = 0; bin < size; ++bin) {
        const double below = sums[bin + side_bins] - sums[bin];
        const double above = sums[bin + 2 * reach + 1] - sums[bin + reach + line_bins + 1];
        result[bin] = powers[bin] * side_bins / std::max({below, above, floor});
    }
    return result;
}

} // namespace

Notch::Notch(std::size_t chunk_samples)
    : fft_(chunks_per_spectrum * chunk_samples),
      window_(dsp::hann_window(chunks_per_spectrum * chunk_samples)),
      last_prominence_(window_.size())
{
}

void Notch::process(Samples& chunk)
{
    for (Carrier& carrier : carriers_)
        subtract(carrier, chunk);
    for (Carrier& carrier : carriers_)
        follow(carrier, chunk);
    const auto has_gone = [&](const Carrier& carrier) {
        return !(std::norm(carrier.value) * chunk.size() > min_carrier_to_noise * carrier.noise);
    };
    carriers_.erase(std::remove_if(carriers_.begin(), carriers_.end(), has_gone), carriers_.end());

    block_.insert(block_.end(), chunk.begin(), chunk.end());
    if (block_.size() == window_.size()) {
        find_carriers();
        block_.clear();
    }
}

void Notch::subtract(Carrier& carrier, Samples& chunk)
{
    const auto step = std::polar(1.0, carrier.frequency);
    std::complex<double> turn = 1;
    carrier.turns.resize(chunk.size());
    for (std::size_t i = 0; i < chunk.size(); ++i) {
        carrier.turns[i] = Sample(turn);
        chunk[i] -= Sample(times(carrier.value, turn));
        turn = times(turn, step);
    }
}

/// A second-order loop, fed by what `subtract` left of the chunk.
void Notch::follow(Carrier& carrier, const Samples& rest)
{
    const double size = rest.size();
    const Sample sum = dsp::correlate(rest.data(), carrier.turns.data(), rest.size());
    const std::complex<double> error = std::complex<double>(sum) / size;
    const double power = std::norm(carrier.value);
    const double noise = std::max(mean_power(rest) - std::norm(error), 1e-12 * power);
    carrier.noise = std::min(noise, carrier.noise * noise_rise);

    // Under a strong burst or a click the loop all but stops, and keeps what it knew.
    const double trust = std::min(1.0, 4 * carrier.noise / noise);
    const double gain =
        trust * std::clamp(gain_per_amplitude_ratio * std::sqrt(power * size / carrier.noise),
                           min_gain, max_gain);
    const double phase_error = std::clamp((error / carrier.value).imag(), -1.0, 1.0);
    carrier.value = (carrier.value + gain * error) * std::polar(1.0, carrier.frequency * size);
    carrier.frequency += gain * gain / 3 * phase_error / size;
}

void Notch::find_carriers()
{
    const std::size_t size = block_.size();
    const double level = mean_power(block_);
    constexpr double silence = 1e-36;
    if (level < silence)
        return;
    dsp::multiply(fft_.input(), block_.data(), window_.data(), size);
    fft_.execute();
    std::vector<float> powers(size);
    dsp::powers(powers.data(), fft_.output(), size);

    const std::vector<float> prominence = prominences(powers);
    for (std::size_t bin = 0; bin < size && carriers_.size() < max_carriers; ++bin) {
        if (!(prominence[bin] > prominent_twice))
            continue;
        const std::size_t below = (bin + size - 1) % size, above = (bin + 1) % size;
        const float before =
            std::max({last_prominence_[below], last_prominence_[bin], last_prominence_[above]});
        if (powers[bin] < powers[below] || powers[bin] <= powers[above] ||
            (prominence[bin] < prominent_at_once && before < prominent_twice))
            continue;
        const Carrier found = carrier_at(powers, bin, level);
        // What a loop leaves of its own carrier is for that loop to mend.
        const auto same = std::find_if(carriers_.begin(), carriers_.end(), [&](const auto& old) {
            const double apart = std::remainder(old.frequency - found.frequency, 2 * pi);
            return std::abs(apart) * size < 2 * pi * line_bins &&
                   std::norm(old.value) > std::norm(found.value);
        });
        if (same == carriers_.end())
            carriers_.push_back(found);
    }
    last_prominence_ = prominence;
}

Notch::Carrier Notch::carrier_at(const std::vector<float>& powers, std::size_t bin,
                                 double noise) const
{
    const std::size_t size = powers.size();
    const double below = std::sqrt(powers[(bin + size - 1) % size]),
                 above = std::sqrt(powers[(bin + 1) % size]);
    // Exact for a lone line under a Hann window.
    const double fraction = 2 * (above - below) / (below + 2 * std::sqrt(powers[bin]) + above);
    const double frequency = 2 * pi * (bin + fraction) / size;

    const std::size_t recent = size / 4;
    std::complex<double> sum = 0;
    for (std::size_t age = 1; age <= recent; ++age)
        sum += std::complex<double>(block_[size - age]) * std::polar(1.0, frequency * age);
    return {sum / static_cast<double>(recent), frequency, noise};
}

} // namespace nlc::modem
