#include "modem/turbo/multipath.h"

#include "dsp/kernels.h"
#include "modem/common/pulse.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

namespace nlc::modem::turbo {
namespace {

constexpr std::size_t max_branches = 8;
// A path between two of these delays leaves at most 0.4% of its power out.
constexpr int delays_per_tap = 8;
// Taps each side of a delay that interpolate it, and that a pulse reaches.
constexpr int interpolator_reach = 3, response_reach = 2 * pulse_margin - interpolator_reach;
// A delay that the branches so far explain better than this has nothing left but rounding.
constexpr float min_novelty = 0.05f;
// A branch whose weights' squares sum to more lies in the band's very edge, where the pulse's cut
// tails count for more than the signal.
constexpr float max_weight_energy = 40;
// In nats. Noise has some hundred delays to choose from.
constexpr double min_branch_evidence = 5;
// Of the burst's power.
constexpr double min_branch_power = 2e-4;
constexpr float negligible_weight = 1e-3f;

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(pi * x) / (pi * x); }

/// What the matched filter gives `taps` half symbols from a symbol's centre.
float raised_cosine(int taps)
{
    static const std::vector<float> table = [] {
        std::vector<float> values;
        for (int tap = 0; tap <= response_reach; ++tap)
            values.push_back(sinc(tap / 2.0) * std::cos(pi * roll_off * tap / 2) /
                             (1 - squared(roll_off * tap)));
        return values;
    }();
    return std::abs(taps) <= response_reach ? table[std::abs(taps)] : 0;
}

/// A path that may be there, less what the branches so far hold of it.
struct Candidate {
    /// `place` counts taps from the earliest. `taps` has the blocks of each.
    Candidate(double place, const std::vector<Samples>& taps)
        : first(static_cast<int>(place) + 1 - interpolator_reach), blocks(taps[0].size())
    {
        for (int i = 0; i < size; ++i) {
            const double distance = first + i - place;
            weights[i] = sinc(distance) * std::cos(pi / 2 * distance / interpolator_reach);
        }
        float energy = 0;
        for (int i = 0; i < size; ++i)
            for (int j = 0; j < size; ++j)
                energy += weights[i] * weights[j] * raised_cosine(i - j);
        for (int i = 0; i < size; ++i) {
            weights[i] /= std::sqrt(energy);
            add_scaled(blocks.data(), taps[first + i].data(), weights[i], blocks.size());
        }
    }

    float share_of(const Branch& branch) const
    {
        return std::inner_product(weights.begin(), weights.end(), &branch.response[first], 0.f);
    }

    /// Noise alone gives 1.
    double level() const { return novelty < min_novelty ? 0 : mean_power(blocks) / novelty; }

    /// Gram and Schmidt's step.
    Branch orthonormal_to(const std::vector<Branch>& earlier, std::size_t taps) const
    {
        Branch branch{std::vector<float>(taps), std::vector<float>(taps)};
        std::copy(weights.begin(), weights.end(), &branch.weights[first]);
        for (const Branch& other : earlier) {
            const float shared = share_of(other);
            for (std::size_t tap = 0; tap < taps; ++tap)
                branch.weights[tap] -= shared * other.weights[tap];
        }
        for (float& weight : branch.weights)
            weight /= std::sqrt(novelty);
        for (int from = 0; from < static_cast<int>(taps); ++from)
            for (int to = 0; to < static_cast<int>(taps); ++to)
                branch.response[to] += branch.weights[from] * raised_cosine(to - from);
        return branch;
    }

    static constexpr int size = 2 * interpolator_reach;
    int first;
    std::array<float, size> weights{};
    Samples blocks;    ///< its correlation with each block of symbols
    float novelty = 1; ///< the share of its noise that is its own
};

/// Each tap's correlation with each block of symbols, scaled so that noise gives a power of 1.
struct Correlations {
    Correlations(const TapGrid& grid, const Samples& expected, std::size_t blocks, double absorbed)
        : taps(4 * grid.margin() + 1, Samples(blocks))
    {
        const int reach = 2 * (grid.margin() - pulse_margin) + interpolator_reach;
        for (std::size_t block = 0; block < blocks; ++block) {
            const std::size_t first = block * expected.size() / blocks;
            const std::size_t count = (block + 1) * expected.size() / blocks - first;
            const double weight = mean_power(&expected[first], count) * count;
            const double noise =
                (mean_power(grid.at(0) + first, count) + mean_power(grid.at(1) + first, count)) /
                2 / (1 - absorbed);
            constexpr double silence = 1e-20;
            if (!(weight * noise > silence))
                continue;
            unit_power += noise / weight / blocks;
            for (int tap = -reach; tap <= reach; ++tap)
                taps[tap + 2 * grid.margin()][block] =
                    dsp::correlate(grid.at(tap) + first, &expected[first], count) /
                    static_cast<float>(std::sqrt(weight * noise));
        }
    }

    Samples of(const Branch& branch) const
    {
        Samples blocks(taps[0].size());
        for (std::size_t tap = 0; tap < taps.size(); ++tap)
            add_scaled(blocks.data(), taps[tap].data(), branch.weights[tap], blocks.size());
        return blocks;
    }

    std::vector<Samples> taps;
    double unit_power = 0; ///< of a path that adds 1
};

} // namespace

Samples Branch::output(const TapGrid& grid) const
{
    Samples sum(grid.symbols());
    for (int tap = 0; tap < static_cast<int>(weights.size()); ++tap)
        if (std::abs(weights[tap]) > negligible_weight)
            add_scaled(sum.data(), grid.at(tap - 2 * grid.margin()), weights[tap], sum.size());
    return sum;
}

void Branch::subtract(TapGrid& grid, const Samples& arrivals) const
{
    for (int tap = 0; tap < static_cast<int>(response.size()); ++tap)
        if (std::abs(response[tap]) > negligible_weight)
            add_scaled(grid.at(tap - 2 * grid.margin()), arrivals.data(), -response[tap],
                       arrivals.size());
}

float Branch::coupling(const Branch& source, int later) const
{
    const int shift = 2 * later, taps = weights.size();
    float sum = 0;
    for (int tap = std::max(shift, 0); tap < taps + std::min(shift, 0); ++tap)
        sum += weights[tap] * source.response[tap - shift];
    return sum;
}

std::vector<Branch> find_branches(const TapGrid& residual, const Samples& expected,
                                  std::size_t coherence, double absorbed, std::vector<Branch> known)
{
    const std::size_t old = known.size();
    if (old == max_branches)
        return {};
    const std::size_t blocks = std::max<std::size_t>(1, expected.size() / coherence);
    const Correlations correlations(residual, expected, blocks, absorbed);
    std::vector<Candidate> candidates;
    const int reach = 2 * (residual.margin() - pulse_margin) * delays_per_tap;
    for (int delay = -reach; delay <= reach; ++delay)
        candidates.emplace_back(2 * residual.margin() + static_cast<double>(delay) / delays_per_tap,
                                correlations.taps);
    const auto project_out = [&](const Branch& branch) {
        const Samples held = correlations.of(branch);
        for (Candidate& candidate : candidates) {
            const float shared = candidate.share_of(branch);
            add_scaled(candidate.blocks.data(), held.data(), -shared, blocks);
            candidate.novelty -= shared * shared;
        }
    };
    std::for_each(known.begin(), known.end(), project_out);

    std::vector<double> levels(candidates.size());
    while (known.size() < max_branches) {
        std::transform(candidates.begin(), candidates.end(), levels.begin(),
                       std::mem_fn(&Candidate::level));
        const auto best = std::max_element(levels.begin(), levels.end());
        const double level = std::max(*best, 1.0), power = (level - 1) * correlations.unit_power;
        const double evidence = blocks * (level - 1 - std::log(level));
        if (!known.empty() && !(evidence >= min_branch_evidence && power >= min_branch_power))
            break;
        Candidate& chosen = candidates[best - levels.begin()];
        Branch branch = chosen.orthonormal_to(known, correlations.taps.size());
        chosen.novelty = 0;
        if (std::inner_product(branch.weights.begin(), branch.weights.end(), branch.weights.begin(),
                               0.f) > max_weight_energy)
            continue;
        branch.power = std::max(power, min_branch_power);
        project_out(branch);
        known.push_back(std::move(branch));
    }
    known.erase(known.begin(), known.begin() + old);
    return known;
}

} // namespace nlc::modem::turbo
