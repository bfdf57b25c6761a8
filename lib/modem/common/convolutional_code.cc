#include "modem/common/convolutional_code.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

namespace nlc::modem {
namespace {

// Fine enough to lose nothing, and small enough for 16-bit path metrics.
constexpr double mean_soft_level = 24;
// Keeps one click from outvoting its neighbours.
constexpr double max_soft_level = 96;
// The penalty of the states that the encoder cannot start in: more than any path can make up.
constexpr std::int16_t unreachable_metric = -12000;

/// Levels for each unit of `soft`.
double quantizer_scale(const std::vector<float>& soft)
{
    const double total = std::accumulate(soft.begin(), soft.end(), 0.0,
                                         [](double sum, float x) { return sum + std::abs(x); });
    return total > 0 ? mean_soft_level * soft.size() / total : 1;
}

std::vector<std::int16_t> quantize_soft_bits(const std::vector<float>& soft, double scale)
{
    std::vector<std::int16_t> levels(soft.size());
    std::transform(soft.begin(), soft.end(), levels.begin(), [scale](float x) {
        const double level = std::clamp(x * scale, -max_soft_level, max_soft_level);
        return static_cast<std::int16_t>(level + std::copysign(0.5, level));
    });
    return levels;
}

/// Yields the paths through a trellis in order of likelihood (Soong and Huang's tree search).
/// Each path follows an earlier one back from the end, takes one losing branch, then survivors.
class PathEnumerator {
public:
    PathEnumerator(std::vector<std::int16_t> margins, int memory, std::size_t list_size)
        : margins_(std::move(margins)), memory_(memory), steps_(margins_.size() >> memory),
          list_size_(list_size)
    {
    }

    /// The input bits of the next path, tail included, or nothing at the end of the list.
    std::optional<BitVector> next()
    {
        if (paths_.empty()) {
            paths_.emplace_back(steps_, 0);
            trace_back(steps_, 0, 0);
            return paths_.back();
        }
        if (detours_.empty() || paths_.size() >= list_size_)
            return std::nullopt;
        const auto [cost, detour] = *detours_.begin();
        detours_.erase(detours_.begin());
        paths_.push_back(paths_[detour.path]);
        trace_back(detour.step, detour.previous_state, cost);
        return paths_.back();
    }

private:
    struct Detour {
        std::size_t path;
        std::size_t step;
        unsigned previous_state;
    };

    /// Rewrites the newest path before `end` with the survivor that reaches `state` there.
    void trace_back(std::size_t end, unsigned state, int cost)
    {
        BitVector& bits = paths_.back();
        const unsigned oldest_bit = 1u << (memory_ - 1);
        for (std::size_t step = end; step-- > 0;) {
            bits[step] = state & 1;
            const int margin = margins_[(step << memory_) + state];
            state = (state >> 1) | (margin < 0 ? oldest_bit : 0);
            if (cost + std::abs(margin) < hopeless_cost_ &&
                step >= static_cast<std::size_t>(memory_))
                offer(cost + std::abs(margin), {paths_.size() - 1, step, state ^ oldest_bit});
        }
    }

    void offer(int cost, const Detour& detour)
    {
        detours_.emplace(cost, detour);
        if (detours_.size() + paths_.size() > list_size_) {
            const auto worst = std::prev(detours_.end());
            hopeless_cost_ = worst->first;
            detours_.erase(worst);
        }
    }

    std::vector<std::int16_t> margins_;
    int memory_;
    std::size_t steps_;
    std::size_t list_size_;
    std::vector<BitVector> paths_;
    std::multimap<int, Detour> detours_;
    int hopeless_cost_ = std::numeric_limits<int>::max(); ///< the list is full of better paths
};

} // namespace

ConvolutionalCode::ConvolutionalCode(int constraint_length, std::vector<int> polynomials)
    : memory_(constraint_length - 1), polynomials_(std::move(polynomials))
{
    for (const int polynomial : polynomials_) {
        auto& signs = branch_signs_.emplace_back(1u << (memory_ - 1));
        for (std::size_t state = 0; state < signs.size(); ++state)
            signs[state] = std::bitset<32>((state << 1) & polynomial).count() % 2 ? -1 : 1;
    }
}

std::size_t ConvolutionalCode::coded_size(std::size_t message_bits) const
{
    return (message_bits + memory_) * polynomials_.size();
}

BitVector ConvolutionalCode::encode(const BitVector& message) const
{
    BitVector coded(coded_size(message.size()));
    const std::size_t steps = coded.size() / outputs();
    unsigned shift_register = 0;
    for (std::size_t step = 0; step < steps; ++step) {
        shift_register = shift_register << 1 | (step < message.size() ? message[step] : 0);
        for (std::size_t output = 0; output < outputs(); ++output)
            coded[output * steps + step] =
                std::bitset<32>(shift_register & polynomials_[output]).count() % 2;
    }
    return coded;
}

/// For each state of the lower half, how well this step's levels suit a zero entering it. A one,
/// or the state of the upper half, negates that.
void ConvolutionalCode::branch_metrics(const Metrics& levels, std::size_t step,
                                       Metrics& branch) const
{
    const std::size_t steps = levels.size() / outputs();
    std::fill(branch.begin(), branch.end(), 0);
    for (std::size_t output = 0; output < outputs(); ++output) {
        const std::int16_t level = levels[output * steps + step];
        for (std::size_t i = 0; i < branch.size(); ++i)
            branch[i] += level * branch_signs_[output][i];
    }
}

/// For each step, how well the best path to each state fits the steps before it.
ConvolutionalCode::Metrics ConvolutionalCode::forward_metrics(const Metrics& levels) const
{
    const std::size_t steps = levels.size() / outputs(), half = states() / 2;
    Metrics metrics(steps * states(), unreachable_metric), branch(half);
    metrics[0] = 0;
    for (std::size_t step = 0; step + 1 < steps; ++step) {
        branch_metrics(levels, step, branch);
        const std::int16_t* const now = &metrics[step * states()];
        std::int16_t* const next = &metrics[(step + 1) * states()];
        const std::int16_t reference = now[0];
        for (std::size_t i = 0; i < half; ++i) {
            const std::int16_t lower = now[i] - reference, upper = now[i + half] - reference;
            next[2 * i] = std::max<std::int16_t>(lower + branch[i], upper - branch[i]);
            next[2 * i + 1] = std::max<std::int16_t>(lower - branch[i], upper + branch[i]);
        }
    }
    return metrics;
}

/// For each step and state: by how much the path from the lower predecessor beat the path from
/// the upper one.
ConvolutionalCode::Metrics ConvolutionalCode::survivor_margins(const Metrics& levels) const
{
    const std::size_t half = states() / 2;
    Metrics margins = forward_metrics(levels), branch(half), lead(half);
    for (std::size_t step = 0; step < margins.size() / states(); ++step) {
        branch_metrics(levels, step, branch);
        std::int16_t* const row = &margins[step * states()];
        for (std::size_t i = 0; i < half; ++i)
            lead[i] = row[i] - row[i + half];
        for (std::size_t i = 0; i < half; ++i) {
            row[2 * i] = lead[i] + 2 * branch[i];
            row[2 * i + 1] = lead[i] - 2 * branch[i];
        }
    }
    return margins;
}

std::vector<float> ConvolutionalCode::extrinsic(const std::vector<float>& soft) const
{
    using Metric = std::int16_t;
    const double scale = quantizer_scale(soft);
    const Metrics levels = quantize_soft_bits(soft, scale), forward = forward_metrics(levels);
    const std::size_t steps = soft.size() / outputs(), half = states() / 2;

    std::vector<float> result(soft.size());
    Metrics backward(states(), unreachable_metric), branch(half), zero(half), one(half);
    // The best whole paths through each butterfly that send its signs, and their opposites.
    Metrics straight(half), crossed(half);
    backward[0] = 0;
    for (std::size_t step = steps; step-- > 0;) {
        branch_metrics(levels, step, branch);
        const Metric* const lower = &forward[step * states()];
        const Metric* const upper = lower + half;
        const Metric reference = backward[0];
        for (std::size_t i = 0; i < half; ++i) {
            zero[i] = backward[2 * i] - reference;
            one[i] = backward[2 * i + 1] - reference;
        }
        for (std::size_t i = 0; i < half; ++i)
            straight[i] = std::max<Metric>(lower[i] + zero[i], upper[i] + one[i]) + branch[i];
        for (std::size_t i = 0; i < half; ++i)
            crossed[i] = std::max<Metric>(lower[i] + one[i], upper[i] + zero[i]) - branch[i];
        for (std::size_t i = 0; i < half; ++i)
            backward[i] = std::max<Metric>(zero[i] + branch[i], one[i] - branch[i]);
        for (std::size_t i = 0; i < half; ++i)
            backward[i + half] = std::max<Metric>(zero[i] - branch[i], one[i] + branch[i]);

        for (std::size_t output = 0; output < outputs(); ++output) {
            const Metric* const signs = branch_signs_[output].data();
            Metric best_zero = std::numeric_limits<Metric>::min(), best_one = best_zero;
            for (std::size_t i = 0; i < half; ++i) {
                const Metric same = straight[i], opposite = crossed[i];
                const Metric if_zero = signs[i] > 0 ? same : opposite;
                const Metric if_one = signs[i] > 0 ? opposite : same;
                best_zero = std::max(best_zero, if_zero);
                best_one = std::max(best_one, if_one);
            }
            const std::size_t bit = output * steps + step;
            result[bit] = ((best_zero - best_one) / 2.0 - levels[bit]) / scale;
        }
    }
    return result;
}

std::optional<BitVector> ConvolutionalCode::decode(const std::vector<float>& soft,
                                                   std::size_t list_size, const Check& check) const
{
    const Metrics levels = quantize_soft_bits(soft, quantizer_scale(soft));
    PathEnumerator paths(survivor_margins(levels), memory_, list_size);
    while (auto message = paths.next()) {
        message->resize(message->size() - memory_);
        if (check(*message))
            return message;
    }
    return std::nullopt;
}

} // namespace nlc::modem
