#include "modem/common/fading_test.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace nlc::modem {
namespace {

// Symbols over which the gain is taken for constant: for fast fading, and for weak bursts.
constexpr std::array<std::size_t, 3> block_lengths = {16, 48, 144};
// Of chance, which so passes each test about once in 500 bursts.
constexpr double min_fading_deviations = 3.5;
// Less than this does no harm: the variance of the gain's size over its mean square, and an echo's
// share of the strongest tap's power.
constexpr double min_gain_variance = 0.01, min_echo_share = 0.08;
// Nearer taps hold the strongest path's own pulse.
constexpr std::ptrdiff_t min_echo_taps = 4;

/// The least-squares gain of each block that has known symbols.
struct BlockGains {
    BlockGains(const Sample* received, const Samples& sent, std::size_t length)
    {
        const std::size_t blocks = std::max<std::size_t>(1, sent.size() / length);
        double left = 0, freedom = 0;
        for (std::size_t block = 0; block < blocks; ++block) {
            std::complex<double> sum = 0;
            double weight = 0, energy = 0, known = 0;
            for (std::size_t i = block * sent.size() / blocks;
                 i < (block + 1) * sent.size() / blocks; ++i)
                if (sent[i] != Sample(0)) {
                    sum += times<double>(received[i], std::conj(sent[i]));
                    weight += std::norm(sent[i]);
                    energy += std::norm(std::complex<double>(received[i]));
                    ++known;
                }
            if (known < 2)
                continue;
            sizes.push_back(std::abs(sum) / weight);
            weights.push_back(weight);
            explained += std::norm(sum) / weight;
            left += energy - std::norm(sum) / weight;
            freedom += known - 1;
        }
        noise = left / std::max(freedom, 1.0);
    }

    /// What is explained beyond the share that noise would give.
    double signal() const { return explained - noise * sizes.size(); }

    std::vector<double> sizes, weights;
    double explained = 0, noise = 0;
};

/// How far a sum of `terms` exponential variables of mean 1 is above its mean, in deviations of a
/// normal one: Wilson and Hilferty's cube root.
double deviations_of(double sum, double terms)
{
    return (std::cbrt(sum / terms) - 1 + 1 / (9 * terms)) * 3 * std::sqrt(terms);
}

} // namespace

bool gain_varies(const Sample* received, const Samples& sent)
{
    return std::any_of(block_lengths.begin(), block_lengths.end(), [&](std::size_t length) {
        const BlockGains gains(received, sent, length);
        const double terms = (gains.sizes.size() - 1.0) / 2;
        if (!(terms > 0 && gains.noise > 0))
            return false;
        const double moment =
            std::inner_product(gains.sizes.begin(), gains.sizes.end(), gains.weights.begin(), 0.0);
        const double weight = std::accumulate(gains.weights.begin(), gains.weights.end(), 0.0);
        const double scatter = gains.explained - squared(moment) / weight;
        return deviations_of(scatter / gains.noise, terms) > min_fading_deviations &&
               scatter - terms * gains.noise > min_gain_variance * gains.explained;
    });
}

bool shows_fading(const std::vector<const Sample*>& taps, Samples sent, const Samples& carrier)
{
    // A phase that wanders within a block would pass for a fade.
    for (std::size_t i = 0; i < sent.size(); ++i)
        if (const float power = std::norm(carrier[i]); power > 0)
            sent[i] = times(sent[i], carrier[i]) / std::sqrt(power);
    std::vector<BlockGains> gains;
    gains.reserve(taps.size());
    for (const Sample* const tap : taps)
        gains.emplace_back(tap, sent, block_lengths.back());
    const auto strongest =
        std::max_element(gains.begin(), gains.end(),
                         [](const auto& a, const auto& b) { return a.signal() < b.signal(); });
    for (auto tap = gains.begin(); tap != gains.end(); ++tap)
        if (std::abs(tap - strongest) >= min_echo_taps && tap->noise > 0 &&
            tap->signal() > min_echo_share * strongest->signal() &&
            deviations_of(tap->explained / tap->noise, tap->sizes.size()) > min_fading_deviations)
            return true;
    return gain_varies(taps[strongest - gains.begin()], sent);
}

} // namespace nlc::modem
