#include "modem/turbo/constellation.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace nlc::modem::turbo {

const Constellation& Constellation::qpsk()
{
    static const Constellation points({Polar{1, 45}});
    return points;
}

const Constellation& Constellation::psk8()
{
    static const Constellation points({{1, 22.5}, {1, 67.5}});
    return points;
}

const Constellation& Constellation::apsk16()
{
    constexpr double outer = 2.7;
    static const Constellation points({{outer, 45}, {outer, 15}, {outer, 75}, {1, 45}});
    return points;
}

const Constellation& Constellation::apsk32()
{
    constexpr double middle = 2.6, outer = 4.4;
    static const Constellation points({{outer, 11.25},
                                       {outer, 33.75},
                                       {outer, 78.75},
                                       {outer, 56.25},
                                       {middle, 15},
                                       {middle, 45},
                                       {middle, 75},
                                       {1, 45}});
    return points;
}

Constellation::Constellation(const std::vector<Polar>& quadrant)
    : bits_(2 + std::lround(std::log2(quadrant.size())))
{
    for (const Polar& polar : quadrant) {
        const Sample point(std::polar(polar.radius, polar.degrees * pi / 180));
        points_.insert(points_.end(), {point, -std::conj(point), std::conj(point), -point});
    }
    const float rms = std::sqrt(mean_power(points_));
    for (Sample& point : points_)
        point /= rms;
}

Gaussian Constellation::demap(const Gaussian& heard, const float* prior, float* extrinsic) const
{
    // In nats. A point this far behind the likeliest counts as no further.
    constexpr float negligible = 24, max_prior = 10;
    std::array<float, max_bits> priors{};
    std::array<float, 1 << max_bits> costs{};
    for (std::size_t bit = 0; bit < bits_; ++bit) {
        priors[bit] = std::clamp(prior[bit], -max_prior, max_prior);
        for (std::size_t label = 0; label < 1u << bit; ++label)
            costs[label + (1u << bit)] = costs[label] + priors[bit];
    }
    const float precision = 1 / heard.variance;
    for (std::size_t label = 0; label < points_.size(); ++label)
        costs[label] += std::norm(heard.mean - points_[label]) * precision;
    const float least = *std::min_element(costs.begin(), costs.begin() + points_.size());

    std::array<std::array<float, 2>, max_bits> sums{};
    Sample mean = 0;
    float power = 0;
    for (std::size_t label = 0; label < points_.size(); ++label) {
        const float cost = costs[label] - least;
        if (!(cost < negligible))
            continue;
        const float weight = std::exp(-cost);
        mean += weight * points_[label];
        power += weight * std::norm(points_[label]);
        for (std::size_t bit = 0; bit < bits_; ++bit)
            sums[bit][label >> bit & 1] += weight;
    }
    const float floor = std::exp(-negligible);
    for (std::size_t bit = 0; bit < bits_; ++bit)
        extrinsic[bit] = std::log((sums[bit][0] + floor) / (sums[bit][1] + floor)) - priors[bit];
    const float total = sums[0][0] + sums[0][1] + floor;
    mean /= total;
    return {mean, std::max(0.f, power / total - std::norm(mean))};
}

} // namespace nlc::modem::turbo
