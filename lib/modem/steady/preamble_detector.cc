#include "modem/steady/preamble_detector.h"

#include "dsp/kernels.h"
#include "modem/common/pulse.h"
#include "modem/steady/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::steady {
namespace {

// One FFT of the block serves every frequency: the bins around each go back to the time domain
// at two lags a symbol.
constexpr int lag_count = 2 * PreambleDetector::block_symbols;
constexpr int first_lag = 2 * pulse_reach;
constexpr int searched_lags = lag_count - 2 * static_cast<int>(preamble_symbols) - 2 * first_lag;
// The last lags only suppress their sidelobes. The next block reports what is there.
constexpr int reported_lags = searched_lags - 4;
// Costs half a decibel on average for a burst between two steps.
constexpr int bin_step = 2;
// An eighth of the symbol rate: measuring at every step would double the work.
constexpr int bins_per_energy_measurement = 32;
// Reading a header costs far less than the search, so noise may pass often. That finds the bursts
// that are too weak alone, and that Chase combining can decode.
// A wide search has less time to spare.
double false_matches_per_block(double max_offset) { return 26 / (1 + 2 * squared(max_offset)); }
// Swapped I and Q are a fault to point out, and not worth as much time.
constexpr double false_mirrored_matches_per_block = 0.01;
constexpr float signal_to_quiet = 1.5;
constexpr int mirrored_bin_step = 2 * bin_step;
// As wide as the pulse. Any wider, and a chance match would often hide a weak burst beside it.
constexpr int peak_width_lags = 3;
// A filter this many symbol rates off still hears the edge of a burst.
constexpr double peak_width_rates = 1.2;
// 90 dB below the block's mean: under this there is only leakage and rounding.
constexpr double min_window_energy = 1e-9 * preamble_symbols;

/// The matched filter for `signs`, from the most negative frequency up.
Samples matched_response(const Signs& signs, bool mirrored = false)
{
    dsp::Fft fft(lag_count);
    std::fill_n(fft.input(), lag_count, 0);
    for (std::size_t symbol = 0; symbol < signs.size(); ++symbol)
        for (int lag = -first_lag; lag <= first_lag; ++lag)
            fft.input()[(2 * symbol + lag_count + lag) % lag_count] +=
                signs[symbol] * quarter_turn(mirrored ? 3 * symbol : symbol) * pulse_at(lag / 2.0);
    fft.execute();
    Samples response(lag_count);
    for (int bin = 0; bin < lag_count; ++bin)
        response[bin] = std::conj(fft.output()[(bin + lag_count / 2) % lag_count]);
    return response;
}

/// A score is the share of the band's energy that the preamble explains.
/// In noise, it exceeds x with probability (1 - x)^(preamble_symbols - 1).
float score_threshold(int max_bin, double false_matches)
{
    const double cells = searched_lags * (2.0 * max_bin / bin_step + 1);
    return 1 - std::pow(false_matches / cells, 1.0 / (preamble_symbols - 1));
}

} // namespace

PreambleDetector::PreambleDetector(double samples_per_symbol, double max_offset)
    : block_size_(std::lround(block_symbols * samples_per_symbol)),
      block_step_(reported_lags * block_size_ / lag_count),
      bin_width_(samples_per_symbol / block_size_),
      max_bin_(bin_step * std::ceil(max_offset / bin_width_ / bin_step)),
      threshold_(score_threshold(max_bin_, false_matches_per_block(max_offset))),
      mirrored_threshold_(score_threshold(max_bin_, false_mirrored_matches_per_block)),
      forward_(block_size_), inverse_(lag_count, dsp::Fft::Direction::inverse),
      pulse_response_(matched_response({1})),
      preamble_response_(matched_response(preamble_signs())),
      mirrored_response_(matched_response(preamble_signs(), true)),
      spectrum_(2 * max_bin_ + lag_count), power_(lag_count)
{
}

/// Adds a match wherever the filter tuned to `bin` scores above `threshold`.
void PreambleDetector::find_matches(int bin, const Samples& response,
                                    const std::vector<float>& score_scale, float threshold,
                                    std::vector<Match>& matches)
{
    filter_power(bin, response, first_lag + searched_lags);
    const float* const power = &power_[first_lag];
    int above_threshold = 0;
    for (int lag = 0; lag < searched_lags; ++lag)
        above_threshold += power[lag] * score_scale[lag] > threshold;
    for (int lag = 0; above_threshold > 0 && lag < searched_lags; ++lag)
        if (const float score = power[lag] * score_scale[lag]; score > threshold)
            matches.push_back({lag, bin, power[lag], score});
}

std::vector<Position> PreambleDetector::search(const Sample* block)
{
    if (!load_spectrum(block))
        return {};
    std::vector<Match> upright, mirrored;
    std::vector<float> score_scale(searched_lags), energy_below = window_energies(-max_bin_);
    const bool is_narrow = max_bin_ * bin_width_ < 2 * half_bandwidth;
    const float loud = is_narrow ? 0
                                 : signal_to_quiet * std::min(median(energy_below),
                                                              median(window_energies(max_bin_)));
    bool may_hold_signal = true;
    for (int bin = -max_bin_; bin <= max_bin_; bin += bin_step) {
        if ((bin + max_bin_) % bins_per_energy_measurement == 0) {
            // Measuring both sides keeps scores honest on the steep edge of a strong signal.
            auto energy_above =
                window_energies(std::min(bin + bins_per_energy_measurement, max_bin_));
            for (int lag = 0; lag < searched_lags; ++lag)
                score_scale[lag] = 2 / ((energy_below[lag] + energy_above[lag]) * preamble_symbols);
            // In a wide search, noise alone is not worth the search for swapped I and Q.
            may_hold_signal = is_narrow ||
                              *std::max_element(energy_below.begin(), energy_below.end()) > loud ||
                              *std::max_element(energy_above.begin(), energy_above.end()) > loud;
            energy_below = std::move(energy_above);
        }
        find_matches(bin, preamble_response_, score_scale, threshold_, upright);
        if (bin % mirrored_bin_step == 0 && may_hold_signal)
            find_matches(bin, mirrored_response_, score_scale, mirrored_threshold_, mirrored);
    }
    // A strong burst's faint sidelobes can be clearer than it is, and a chance match in a strong
    // neighbour can be stronger than a weak burst.
    std::vector<Position> peaks;
    add_peaks(upright, &Match::power, false, peaks);
    add_peaks(std::move(upright), &Match::score, false, peaks);
    add_peaks(std::move(mirrored), &Match::power, true, peaks);
    return peaks;
}

/// Fills `spectrum_` from the lowest frequency searched, at a fixed level. False for silence.
bool PreambleDetector::load_spectrum(const Sample* block)
{
    const double energy = mean_power(block, block_size_) * block_size_;
    constexpr double silence = 1e-40;
    if (energy < silence)
        return false;
    dsp::scale(forward_.input(), block, 1 / std::sqrt(energy * block_size_), block_size_);
    forward_.execute();
    const std::size_t lowest = block_size_ - (spectrum_.size() / 2) % block_size_;
    for (std::size_t i = 0; i < spectrum_.size(); ++i)
        spectrum_[i] = forward_.output()[(lowest + i) % block_size_];
    return true;
}

/// Fills the first `count` of `power_` with the power out of a filter tuned to `bin`.
void PreambleDetector::filter_power(int bin, const Samples& response, std::size_t count)
{
    dsp::multiply(inverse_.input(), &spectrum_[bin + max_bin_], response.data(), lag_count);
    inverse_.execute();
    dsp::powers(power_.data(), inverse_.output(), count);
}

/// For each lag, the energy of a preamble's length of symbols in the band around `bin`.
std::vector<float> PreambleDetector::window_energies(int bin)
{
    std::vector<float> energies(searched_lags);
    filter_power(bin, pulse_response_, lag_count);
    constexpr int window_lags = 2 * preamble_symbols;
    for (int parity = 0; parity < 2; ++parity) {
        const float* const power = &power_[first_lag];
        double energy = min_window_energy;
        for (int lag = parity; lag < window_lags; lag += 2)
            energy += power[lag];
        for (int lag = parity; lag < searched_lags; lag += 2) {
            energies[lag] = energy;
            energy += static_cast<double>(power[lag + window_lags]) - power[lag];
        }
    }
    return energies;
}

/// Non-maximum suppression, in time and frequency.
void PreambleDetector::add_peaks(std::vector<Match> matches, float Match::*merit, bool mirrored,
                                 std::vector<Position>& peaks) const
{
    while (!matches.empty()) {
        const Match best =
            *std::max_element(matches.begin(), matches.end(),
                              [merit](Match a, Match b) { return a.*merit < b.*merit; });
        const Position peak{static_cast<double>(first_lag + best.lag) * block_size_ / lag_count,
                            (mirrored ? -best.bin : best.bin) * bin_width_, 0, mirrored};
        if (best.lag < reported_lags &&
            std::none_of(peaks.begin(), peaks.end(), [&](Position other) {
                return other.start == peak.start && other.frequency == peak.frequency &&
                       other.mirrored == mirrored;
            }))
            peaks.push_back(peak);
        const auto is_sidelobe = [&](Match other) {
            return std::abs(other.lag - best.lag) <= peak_width_lags &&
                   (std::abs(other.bin - best.bin) * bin_width_ < peak_width_rates ||
                    other.power < max_splatter_share * best.power);
        };
        matches.erase(std::remove_if(matches.begin(), matches.end(), is_sidelobe), matches.end());
    }
}

} // namespace nlc::modem::steady
