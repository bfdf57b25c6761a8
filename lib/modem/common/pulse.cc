#include "modem/common/pulse.h"

#include "dsp/filter_design.h"

#include <cmath>

namespace nlc::modem {
namespace {

// Rounding a time to this grid leaves errors 60 dB below the signal.
constexpr int pulse_points_per_symbol = 1024;
// AVX-512, the widest that the kernels use.
constexpr std::size_t floats_per_alignment = 16;

} // namespace

float pulse_at(double time)
{
    constexpr int centre = pulse_reach * pulse_points_per_symbol;
    static const std::vector<float> table = [] {
        std::vector<float> taps;
        for (int point = -centre; point <= centre; ++point)
            taps.push_back(dsp::root_raised_cosine(
                static_cast<double>(point) / pulse_points_per_symbol, roll_off));
        double energy = 0;
        for (const double tap : taps)
            energy += tap * tap / pulse_points_per_symbol;
        for (float& tap : taps)
            tap /= std::sqrt(energy);
        return taps;
    }();
    return std::abs(time) < pulse_reach ? table[centre + std::lrint(time * pulse_points_per_symbol)]
                                        : 0;
}

PulseBank::PulseBank(double points_per_symbol)
    : reach_(std::ceil(pulse_reach * points_per_symbol)),
      phases_(std::ceil(pulse_points_per_symbol / points_per_symbol)),
      stride_(size() + -size() % floats_per_alignment), taps_((phases_ + 1) * stride_)
{
    for (std::size_t phase = 0; phase <= phases_; ++phase)
        for (std::ptrdiff_t point = 1 - reach_; point <= reach_; ++point)
            taps_[phase * stride_ + point + reach_ - 1] =
                pulse_at((point - static_cast<double>(phase) / phases_) / points_per_symbol);
}

} // namespace nlc::modem
