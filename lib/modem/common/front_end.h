#pragma once

#include "modem/common/blanker.h"
#include "modem/common/notch.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// Removes DC, carriers and clicks from a stream, and delays it by a dozen symbols at most.
class FrontEnd {
public:
    explicit FrontEnd(double samples_per_symbol);

    /// Appends finite samples to `out`, whatever the input holds.
    void process(const Sample* in, std::size_t count, Samples& out);

private:
    /// False if the chunk is silent, or has been silenced for holding no numbers.
    bool remove_dc();

    std::size_t chunk_samples_;
    std::complex<double> dc_ = 0;
    double dc_weight_ = 0;
    Notch notch_;
    Blanker blanker_; ///< for the clicks that a carrier or a neighbour hid
    Samples chunk_;
};

} // namespace nlc::modem
