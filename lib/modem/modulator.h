#pragma once

#include "modem/common/waveform.h"

#include <cstdint>

namespace nlc::modem {

/// The samples of one burst, made piece by piece: a long burst at a high rate would fill memory.
class Modulator {
public:
    /// No burst: every sample is zero.
    Modulator() = default;

    /// The first symbol's centre is `pulse_reach` symbols after the first sample.
    /// Throws std::invalid_argument if a burst cannot carry the payload.
    Modulator(const Waveform& waveform, const Payload& payload, double samples_per_symbol,
              float rms = 1);

    /// Samples in the burst, with the silence that ends it.
    std::uint64_t size() const { return size_; }

    /// Writes `count` samples from the one at `first`. Those outside the burst are zero.
    void render(std::int64_t first, std::size_t count, Sample* out) const;

private:
    Samples symbols_;
    double samples_per_symbol_ = 1;
    std::uint64_t size_ = 0;
};

} // namespace nlc::modem
