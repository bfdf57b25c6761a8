// Fading and interference, for the modem's tests and benchmarks.
#pragma once

#include "modem/common/samples.h"

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>

#include <algorithm>
#include <cmath>

namespace nlc::modem {

/// Boost's distributions give the same numbers with every standard library.
class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    double uniform(double low, double high)
    {
        return boost::random::uniform_real_distribution<double>(low, high)(engine_);
    }
    float normal() { return boost::random::normal_distribution<float>()(engine_); }
    Sample noise(float rms) { return Sample{normal(), normal()} * (rms * 0.70710678f); }

private:
    boost::random::mt19937_64 engine_;
};

/// With neither Doppler, a path does not fade. With an echo there are two, of equal mean power.
struct Path {
    double doppler_hz = 0; ///< the greatest shift, with scatterers on every side (Jakes)
    double spread_hz = 0;  ///< twice the deviation of the ionosphere's shifts (Watterson)
    double echo_s = 0;
};

/// A new Rayleigh fading gain of mean power 1, for each of `count` samples.
inline Samples fading_gains(const Path& path, double samp_rate, std::size_t count, Dice& dice)
{
    if (path.doppler_hz == 0 && path.spread_hz == 0)
        return Samples(count, phasor(dice.uniform(0, 2 * pi)));
    constexpr int scatterers = 32, points_per_fade = 32;
    const double fastest_hz = path.doppler_hz + 1.5 * path.spread_hz;
    const std::size_t step = std::max(1.0, samp_rate / (fastest_hz * points_per_fade));
    Samples points(count / step + 2);
    for (int scatterer = 0; scatterer < scatterers; ++scatterer) {
        double shift_hz = path.doppler_hz * std::cos(dice.uniform(0, pi));
        shift_hz += path.spread_hz / 2 * dice.normal();
        const auto turn = std::polar(1.0, 2 * pi * shift_hz * step / samp_rate);
        std::complex<double> gain = dice.noise(1 / std::sqrt(scatterers));
        for (Sample& point : points) {
            point += Sample(gain);
            gain = times(gain, turn);
        }
    }
    Samples gains(count);
    for (std::size_t i = 0; i < count; ++i) {
        const float part = static_cast<float>(i % step) / step;
        gains[i] = points[i / step] * (1 - part) + points[i / step + 1] * part;
    }
    return gains;
}

struct Interference {
    double clicks_per_s = 0;
    double click_s = 1e-4;
    double click_db = 30; ///< above the noise
    int carriers = 0;     ///< at `carrier_hz` and its multiples, on alternate sides of zero
    double carrier_hz = 1500;
    double carrier_db = 10; ///< each, above a burst at a level of 0 dB
};

/// Adds clicks and carriers to a stream, piece by piece.
class Interferer {
public:
    Interferer(const Interference& settings, double samp_rate, double burst_rms, double noise_rms)
        : click_samples_(std::max(1.0, std::round(settings.click_s * samp_rate))),
          mean_gap_(settings.clicks_per_s > 0 ? samp_rate / settings.clicks_per_s : 0),
          click_rms_(noise_rms * std::pow(10, settings.click_db / 20))
    {
        for (int i = 1; i <= settings.carriers; ++i) {
            const double hz = (i % 2 ? i : -i) * settings.carrier_hz;
            carriers_.push_back({burst_rms * std::pow(10, settings.carrier_db / 20),
                                 std::polar(1.0, 2 * pi * hz / samp_rate)});
        }
    }

    void add_to(Samples& samples, Dice& dice)
    {
        for (Carrier& carrier : carriers_)
            for (Sample& sample : samples) {
                sample += Sample(carrier.value);
                carrier.value = times(carrier.value, carrier.turn);
            }
        for (std::size_t i = 0; mean_gap_ > 0 && i < samples.size(); ++i) {
            for (--until_click_; until_click_ < 0;
                 until_click_ -= mean_gap_ * std::log(1 - dice.uniform(0, 1)))
                click_left_ = click_samples_;
            if (click_left_ > 0) {
                samples[i] += dice.noise(click_rms_);
                --click_left_;
            }
        }
    }

private:
    struct Carrier {
        std::complex<double> value, turn;
    };

    std::size_t click_samples_, click_left_ = 0;
    double mean_gap_, until_click_ = 0;
    float click_rms_;
    std::vector<Carrier> carriers_;
};

} // namespace nlc::modem
