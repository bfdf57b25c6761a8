#pragma once

#include "dsp/fft.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem::steady {

/// Searches time and frequency for the preamble by FFT correlation, at any signal level.
class PreambleDetector {
public:
    /// Shorter than the shortest burst, so that none waits for later samples to be found.
    static constexpr int block_symbols = 256;

    /// `max_offset` is in symbol rates.
    PreambleDetector(double samples_per_symbol, double max_offset);

    std::size_t block_size() const { return block_size_; }
    /// Blocks this far apart miss no preamble.
    std::size_t block_step() const { return block_step_; }

    /// The matches in `block_size()` samples, within a quarter of a symbol and 0.4% of
    /// the symbol rate. Noise matches often. A clear preamble is also found with I and Q swapped.
    std::vector<Position> search(const Sample* block);

private:
    struct Match {
        int lag, bin;
        float power, score;
    };

    bool load_spectrum(const Sample* block);
    void filter_power(int bin, const Samples& response, std::size_t count);
    std::vector<float> window_energies(int bin);
    void find_matches(int bin, const Samples& response, const std::vector<float>& score_scale,
                      float threshold, std::vector<Match>& matches);
    void add_peaks(std::vector<Match> matches, float Match::*merit, bool mirrored,
                   std::vector<Position>& peaks) const;

    std::size_t block_size_;
    std::size_t block_step_;
    double bin_width_; ///< cycles a symbol
    int max_bin_;
    float threshold_, mirrored_threshold_;
    dsp::Fft forward_;
    dsp::Fft inverse_;
    Samples pulse_response_;
    Samples preamble_response_, mirrored_response_;
    Samples spectrum_;
    std::vector<float> power_;
};

} // namespace nlc::modem::steady
