#include "modem/piloted/rake.h"

#include "dsp/kernels.h"
#include "modem/common/pulse.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace nlc::modem::piloted {
namespace {

constexpr std::size_t max_branches = 8;
// Taps further apart than this share under 1% of their amplitude.
constexpr int overlap_reach = 7;
// A tap that the branches so far explain better than this has nothing left but rounding.
constexpr float min_novelty = 0.05f;
// In nats, for a tap beside the first. A far one needs more, since there are more of them.
constexpr double min_branch_evidence = 1.5, evidence_per_log_distance = 2;
// Of the burst's power.
constexpr double min_isi_power = 1e-4;

/// What the matched filter gives `taps` half symbols from a symbol's centre: a raised cosine.
float tap_overlap(int taps)
{
    static const std::array<float, overlap_reach + 1> table = [] {
        std::array<float, overlap_reach + 1> values{1};
        for (int tap = 1; tap <= overlap_reach; tap += 2) {
            const double time = tap / 2.0;
            values[tap] = std::sin(pi * time) / (pi * time) * std::cos(pi * roll_off * time) /
                          (1 - squared(2 * roll_off * time));
        }
        return values;
    }();
    return std::abs(taps) <= overlap_reach ? table[std::abs(taps)] : 0;
}

/// What a tap holds of the burst that the branches so far do not.
struct Remainder {
    int tap;
    Samples blocks; ///< its correlation with each block of symbols; noise gives each a power of 1
    float novelty = 1; ///< the share of its noise that is its own

    double level() const { return mean_power(blocks) / novelty; }

    double evidence() const
    {
        if (novelty < min_novelty || !(level() > 1))
            return 0;
        return blocks.size() * (level() - 1 - std::log(level()));
    }

    double merit() const
    {
        return evidence() - evidence_per_log_distance * std::log(1 + std::abs(tap));
    }
};

/// The power in each of so many blocks. What else a tap holds, other symbols and noise, rises and
/// falls with it.
std::vector<float> block_powers(const TapGrid& grid, std::size_t blocks)
{
    std::vector<float> powers(blocks);
    for (std::size_t block = 0; block < blocks; ++block) {
        const std::size_t first = block * grid.symbols() / blocks;
        const std::size_t count = (block + 1) * grid.symbols() / blocks - first;
        powers[block] =
            (mean_power(grid.at(0) + first, count) + mean_power(grid.at(1) + first, count)) / 2;
    }
    return powers;
}

std::vector<Remainder> correlate_taps(const TapGrid& grid, const Samples& expected,
                                      const std::vector<float>& powers)
{
    const std::size_t blocks = powers.size();
    std::vector<Remainder> taps;
    for (int tap = -2 * grid.margin(); tap <= 2 * grid.margin(); ++tap)
        taps.push_back({tap, Samples(blocks)});
    for (std::size_t block = 0; block < blocks; ++block) {
        const std::size_t first = block * expected.size() / blocks;
        const std::size_t count = (block + 1) * expected.size() / blocks - first;
        const double weight = mean_power(&expected[first], count) * count * powers[block];
        constexpr double silence = 1e-20;
        const float scale = weight > silence ? 1 / std::sqrt(weight) : 0;
        for (Remainder& tap : taps) {
            tap.blocks[block] = dsp::correlate(grid.at(tap.tap) + first, &expected[first], count);
            tap.blocks[block] *= scale;
        }
    }
    return taps;
}

/// Gram and Schmidt's step: the part of a tap that `earlier` lack, at unit size.
Branch orthonormal_branch(const Remainder& chosen, const std::vector<Branch>& earlier)
{
    // Each branch has the taps of those before it, in the same order, and then its own.
    Branch branch = earlier.empty() ? Branch{} : earlier.back();
    for (Branch::Term& term : branch.terms)
        term.weight = 0;
    branch.terms.push_back({chosen.tap, 1});
    for (const Branch& other : earlier) {
        const float shared = other.share_of(chosen.tap);
        for (std::size_t i = 0; i < other.terms.size(); ++i)
            branch.terms[i].weight -= shared * other.terms[i].weight;
    }
    for (Branch::Term& term : branch.terms)
        term.weight /= std::sqrt(chosen.novelty);
    return branch;
}

} // namespace

std::vector<const Sample*> TapGrid::taps() const
{
    std::vector<const Sample*> all;
    for (int tap = -2 * margin_; tap <= 2 * margin_; ++tap)
        all.push_back(at(tap));
    return all;
}

double TapGrid::normalise()
{
    const double power = mean_power(at(0), symbols_);
    constexpr double silence = 1e-60;
    const float gain = power > silence ? 1 / std::sqrt(power) : 0;
    // Keeps a crash in the margin from overflowing.
    constexpr float max_power = 1e12f;
    for (Samples& phase : phases_)
        for (Sample& output : phase) {
            output *= gain;
            if (!(std::norm(output) < max_power))
                output = 0;
        }
    return power;
}

Samples Branch::output(const TapGrid& grid) const
{
    Samples sum(grid.symbols());
    for (const Term& term : terms)
        if (term.weight != 0)
            add_scaled(sum.data(), grid.at(term.tap), term.weight, sum.size());
    return sum;
}

float Branch::share_of(int tap) const
{
    float sum = 0;
    for (const Term& term : terms)
        sum += term.weight * tap_overlap(term.tap - tap);
    return sum;
}

std::vector<Branch> find_branches(const TapGrid& grid, const Samples& expected,
                                  std::size_t coherence)
{
    const std::size_t blocks = std::max<std::size_t>(1, expected.size() / coherence);
    const double block_weight = mean_power(expected) * expected.size() / blocks;
    const std::vector<float> powers = block_powers(grid, blocks);
    std::vector<Remainder> taps = correlate_taps(grid, expected, powers);

    std::vector<Branch> branches;
    std::vector<double> merits(taps.size());
    std::transform(taps.begin(), taps.end(), merits.begin(), std::mem_fn(&Remainder::merit));
    while (branches.size() < max_branches) {
        const auto best = std::max_element(merits.begin(), merits.end());
        if (!branches.empty() && *best < min_branch_evidence)
            break;
        const Remainder chosen = taps[best - merits.begin()];
        Branch branch = orthonormal_branch(chosen, branches);
        constexpr double min_power = 0.01;
        double excess = 0;
        for (std::size_t i = 0; i < blocks; ++i)
            excess += (std::norm(chosen.blocks[i]) / chosen.novelty - 1) * powers[i];
        branch.power = std::max(excess / (blocks * block_weight), min_power);

        for (std::size_t i = 0; i < taps.size(); ++i) {
            const float shared = branch.share_of(taps[i].tap);
            if (shared == 0)
                continue;
            add_scaled(taps[i].blocks.data(), chosen.blocks.data(),
                       -shared / std::sqrt(chosen.novelty), blocks);
            taps[i].novelty -= shared * shared;
            merits[i] = taps[i].merit();
        }
        branches.push_back(std::move(branch));
    }
    return branches;
}

void cancel_isi(Samples& output, const Branch& branch, const Samples& arrivals,
                const Branch& source)
{
    // Few of the shifts between far taps have any spill, so each pair of taps adds its own.
    std::vector<std::pair<int, float>> spills;
    for (const Branch::Term& mine : branch.terms)
        for (const Branch::Term& theirs : source.terms) {
            const float weight = mine.weight * theirs.weight;
            const int apart = mine.tap - theirs.tap;
            for (int rest = -overlap_reach; weight != 0 && rest <= overlap_reach; ++rest)
                if ((apart - rest) % 2 == 0 && apart != rest && tap_overlap(rest) != 0)
                    spills.emplace_back((apart - rest) / 2, weight * tap_overlap(rest));
        }
    std::sort(spills.begin(), spills.end());
    for (auto next = spills.begin(); next != spills.end();) {
        const int shift = next->first;
        float spill = 0;
        for (; next != spills.end() && next->first == shift; ++next)
            spill += next->second;
        if (squared(spill) * source.power >= min_isi_power)
            add_scaled(&output[std::max(-shift, 0)], &arrivals[std::max(shift, 0)], -spill,
                       output.size() - std::abs(shift));
    }
}

} // namespace nlc::modem::piloted
