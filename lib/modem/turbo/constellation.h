#pragma once

#include "modem/common/samples.h"

#include <cstddef>
#include <vector>

namespace nlc::modem::turbo {

/// What is believed of a symbol.
struct Gaussian {
    Sample mean = 0;
    float variance = 1;
};

/// Points of unit mean power. A label's bit 0 negates I, its bit 1 negates Q, and the rest choose
/// a point of the first quadrant.
class Constellation {
public:
    static constexpr std::size_t max_bits = 5;

    static const Constellation& qpsk();
    static const Constellation& psk8();
    static const Constellation& apsk16();
    static const Constellation& apsk32();

    std::size_t bits() const { return bits_; }
    Sample point(unsigned label) const { return points_[label]; }

    /// Soft demapping. Takes the log-likelihood ratios of a symbol's bits from `prior`, writes
    /// what `heard` adds to them into `extrinsic`, and returns the symbol's posterior.
    Gaussian demap(const Gaussian& heard, const float* prior, float* extrinsic) const;

private:
    struct Polar {
        double radius, degrees;
    };

    explicit Constellation(const std::vector<Polar>& quadrant);

    std::size_t bits_;
    Samples points_;
};

} // namespace nlc::modem::turbo
