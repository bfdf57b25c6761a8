#pragma once

#include "dsp/fft.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// An adaptive notch. Finds steady carriers in a stream's spectrum, then follows each one and
/// subtracts it. It adds no delay, and a stream without carriers passes unchanged: a burst is
/// whitened, and has no lines.
class Notch {
public:
    /// A chunk is a few symbols long.
    explicit Notch(std::size_t chunk_samples);

    /// Cleans the next chunk, whose samples are finite.
    void process(Samples& chunk);

private:
    struct Carrier {
        std::complex<double> value; ///< at the next sample
        double frequency;           ///< radians a sample
        double noise;               ///< the power of what else its chunks hold, at the quietest
        Samples turns{};            ///< its unit phasor through the current chunk
    };

    static void subtract(Carrier& carrier, Samples& chunk);
    static void follow(Carrier& carrier, const Samples& rest);
    void find_carriers();
    Carrier carrier_at(const std::vector<float>& powers, std::size_t bin, double noise) const;

    dsp::Fft fft_;
    dsp::AlignedVector<float> window_;
    Samples block_; ///< cleaned samples, gathered for the next spectrum
    std::vector<float> last_prominence_;
    std::vector<Carrier> carriers_;
};

} // namespace nlc::modem
