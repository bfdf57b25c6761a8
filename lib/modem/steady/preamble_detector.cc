#include "modem/steady/preamble_detector.h"

#include "modem/common/pulse.h"
#include "modem/steady/format.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Shorter than the shortest burst, so that none waits for later samples to be found.
constexpr int block_symbols = 256;
// One FFT of the block serves every frequency: the bins around each go back to the time domain
// at two lags a symbol.
constexpr int lag_count = 2 * block_symbols;
constexpr int first_lag = 2 * pulse_reach;
constexpr int searched_lags = lag_count - 2 * static_cast<int>(preamble_symbols) - 2 * first_lag;
// Costs half a decibel on average for a burst between two steps.
constexpr int bin_step = 2;
// An eighth of the symbol rate: measuring at every step would double the work.
constexpr int bins_per_energy_measurement = 32;
// Reading a header costs far less than the search, so let noise through once in a few blocks.
constexpr double false_matches_per_block = 1;
constexpr int peak_width_lags = 8;
// 90 dB below the block's mean: under this there is only leakage and rounding.
constexpr double min_window_energy = 1e-9 * preamble_symbols;

/// The matched filter for `signs`, from the most negative frequency up.
Samples matched_response(const Signs& signs)
{
    gr::fft::fft_complex_fwd fft(lag_count);
    std::fill_n(fft.get_inbuf(), lag_count, 0);
    for (std::size_t symbol = 0; symbol < signs.size(); ++symbol)
        for (int lag = -first_lag; lag <= first_lag; ++lag)
            fft.get_inbuf()[(2 * symbol + lag_count + lag) % lag_count] +=
                signs[symbol] * quarter_turn(symbol) * pulse_at(lag / 2.0);
    fft.execute();
    Samples response(lag_count);
    for (int bin = 0; bin < lag_count; ++bin)
        response[bin] = std::conj(fft.get_outbuf()[(bin + lag_count / 2) % lag_count]);
    return response;
}

/// A score is the share of the band's energy that the preamble explains.
/// In noise, it exceeds x with probability (1 - x)^(preamble_symbols - 1).
float score_threshold(int max_bin)
{
    const double cells = searched_lags * (2.0 * max_bin / bin_step + 1);
    return 1 - std::pow(false_matches_per_block / cells, 1.0 / (preamble_symbols - 1));
}

} // namespace

PreambleDetector::PreambleDetector(double samples_per_symbol, double max_offset)
    : block_size_(std::lround(block_symbols * samples_per_symbol)),
      block_step_(searched_lags * block_size_ / lag_count),
      bin_width_(samples_per_symbol / block_size_),
      max_bin_(bin_step * std::ceil(max_offset / bin_width_ / bin_step)),
      threshold_(score_threshold(max_bin_)), forward_(block_size_), inverse_(lag_count),
      pulse_response_(matched_response({1})),
      preamble_response_(matched_response(preamble_signs())), spectrum_(2 * max_bin_ + lag_count),
      power_(lag_count)
{
}

std::vector<Position> PreambleDetector::search(const Sample* block)
{
    if (!load_spectrum(block))
        return {};
    std::vector<Match> strongest(searched_lags), clearest(searched_lags);
    std::vector<float> score_scale(searched_lags), energy_below = window_energies(-max_bin_);
    for (int bin = -max_bin_; bin <= max_bin_; bin += bin_step) {
        if ((bin + max_bin_) % bins_per_energy_measurement == 0) {
            // Measuring both sides keeps scores honest on the steep edge of a strong signal.
            auto energy_above =
                window_energies(std::min(bin + bins_per_energy_measurement, max_bin_));
            for (int lag = 0; lag < searched_lags; ++lag)
                score_scale[lag] = 2 / ((energy_below[lag] + energy_above[lag]) * preamble_symbols);
            energy_below = std::move(energy_above);
        }
        filter_power(bin, preamble_response_, first_lag + searched_lags);
        const float* const power = &power_[first_lag];
        int above_threshold = 0;
        for (int lag = 0; lag < searched_lags; ++lag)
            above_threshold += power[lag] * score_scale[lag] > threshold_;
        for (int lag = 0; above_threshold > 0 && lag < searched_lags; ++lag) {
            const float score = power[lag] * score_scale[lag];
            if (score > threshold_ && power[lag] > strongest[lag].merit)
                strongest[lag] = {power[lag], bin};
            if (score > threshold_ && score > clearest[lag].merit)
                clearest[lag] = {score, bin};
        }
    }
    // A strong burst's faint sidelobes can be clearer than it is, and a chance match in a strong
    // neighbour can be stronger than a weak burst.
    std::vector<Position> peaks;
    add_peaks(std::move(strongest), peaks);
    add_peaks(std::move(clearest), peaks);
    return peaks;
}

/// Fills `spectrum_` from the lowest frequency searched, at a fixed level. False for silence.
bool PreambleDetector::load_spectrum(const Sample* block)
{
    double energy = 0;
    for (std::size_t i = 0; i < block_size_; ++i)
        energy += std::norm(std::complex<double>(block[i]));
    constexpr double silence = 1e-40;
    if (energy < silence)
        return false;
    volk_32fc_s32fc_multiply_32fc(forward_.get_inbuf(), block,
                                  Sample(1 / std::sqrt(energy * block_size_)), block_size_);
    forward_.execute();
    const std::size_t lowest = block_size_ - (spectrum_.size() / 2) % block_size_;
    for (std::size_t i = 0; i < spectrum_.size(); ++i)
        spectrum_[i] = forward_.get_outbuf()[(lowest + i) % block_size_];
    return true;
}

/// Fills the first `count` of `power_` with the power out of a filter tuned to `bin`.
void PreambleDetector::filter_power(int bin, const Samples& response, std::size_t count)
{
    volk_32fc_x2_multiply_32fc(inverse_.get_inbuf(), &spectrum_[bin + max_bin_], response.data(),
                               lag_count);
    inverse_.execute();
    volk_32fc_magnitude_squared_32f(power_.data(), inverse_.get_outbuf(), count);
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

void PreambleDetector::add_peaks(std::vector<Match> matches, std::vector<Position>& peaks) const
{
    for (;;) {
        const auto best = std::max_element(matches.begin(), matches.end(),
                                           [](Match a, Match b) { return a.merit < b.merit; });
        if (best->merit == 0)
            return;
        const int lag = best - matches.begin();
        const Position peak{static_cast<double>(first_lag + lag) * block_size_ / lag_count,
                            best->bin * bin_width_};
        if (std::none_of(peaks.begin(), peaks.end(), [&](Position other) {
                return other.start == peak.start && other.frequency == peak.frequency;
            }))
            peaks.push_back(peak);
        std::fill(best - std::min(lag, peak_width_lags),
                  best + std::min(searched_lags - lag, peak_width_lags + 1), Match{});
    }
}

} // namespace nlc::modem
