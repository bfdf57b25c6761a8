#include "modem/common/convolutional_code.h"

#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <numeric>

namespace nlc::modem {
namespace {

// Fine enough to lose nothing, and small enough for 16-bit path metrics.
constexpr double mean_soft_level = 24;
// Keeps one click from outvoting its neighbours.
constexpr double max_soft_level = 96;
// The handicap of the states that the encoder cannot start in: more than any path can make up.
constexpr std::int16_t unreachable_metric = -12000;

std::vector<std::int16_t> quantize_soft_bits(const std::vector<float>& soft)
{
    const double total = std::accumulate(soft.begin(), soft.end(), 0.0,
                                         [](double sum, float x) { return sum + std::abs(x); });
    const double scale = total > 0 ? mean_soft_level * soft.size() / total : 0;
    std::vector<std::int16_t> levels(soft.size());
    std::transform(soft.begin(), soft.end(), levels.begin(), [scale](float x) {
        return std::lrint(std::clamp(x * scale, -max_soft_level, max_soft_level));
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
            if (step >= static_cast<std::size_t>(memory_))
                offer(cost + std::abs(margin), {paths_.size() - 1, step, state ^ oldest_bit});
        }
    }

    void offer(int cost, const Detour& detour)
    {
        if (detours_.size() + paths_.size() >= list_size_) {
            if (detours_.empty() || cost >= detours_.rbegin()->first)
                return;
            detours_.erase(std::prev(detours_.end()));
        }
        detours_.emplace(cost, detour);
    }

    std::vector<std::int16_t> margins_;
    int memory_;
    std::size_t steps_;
    std::size_t list_size_;
    std::vector<BitVector> paths_;
    std::multimap<int, Detour> detours_;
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
    const std::size_t outputs = polynomials_.size();
    BitVector input = message; // gr-fec takes no const input
    BitVector by_step(coded_size(message.size()));
    gr::fec::code::cc_encoder::make(input.size(), memory_ + 1, outputs, polynomials_, 0,
                                    CC_TERMINATED)
        ->generic_work(input.data(), by_step.data());

    const std::size_t steps = by_step.size() / outputs;
    BitVector by_polynomial(by_step.size());
    for (std::size_t i = 0; i < by_step.size(); ++i)
        by_polynomial[i % outputs * steps + i / outputs] = by_step[i];
    return by_polynomial;
}

/// Viterbi's forward pass. For each step and state: by how much the path from the lower
/// predecessor beat the path from the upper one.
std::vector<std::int16_t> ConvolutionalCode::survivor_margins(const std::vector<float>& soft) const
{
    const std::vector<std::int16_t> levels = quantize_soft_bits(soft);
    const std::size_t steps = soft.size() / polynomials_.size();
    const std::size_t states = std::size_t{1} << memory_;
    const std::size_t half = states / 2;

    std::vector<std::int16_t> margins(steps * states);
    std::vector<std::int16_t> metrics(states, unreachable_metric), next(states), branch(half);
    metrics[0] = 0;
    for (std::size_t step = 0; step < steps; ++step) {
        std::fill(branch.begin(), branch.end(), 0);
        for (std::size_t output = 0; output < polynomials_.size(); ++output) {
            const std::int16_t level = levels[output * steps + step];
            for (std::size_t i = 0; i < half; ++i)
                branch[i] += level * branch_signs_[output][i];
        }
        const std::int16_t reference = metrics[0];
        std::int16_t* const margin = &margins[step * states];
        for (std::size_t i = 0; i < half; ++i) {
            const std::int16_t lower = metrics[i] - reference;
            const std::int16_t upper = metrics[i + half] - reference;
            const std::int16_t lower_zero = lower + branch[i], upper_zero = upper - branch[i];
            const std::int16_t lower_one = lower - branch[i], upper_one = upper + branch[i];
            next[2 * i] = std::max(lower_zero, upper_zero);
            next[2 * i + 1] = std::max(lower_one, upper_one);
            margin[2 * i] = lower_zero - upper_zero;
            margin[2 * i + 1] = lower_one - upper_one;
        }
        metrics.swap(next);
    }
    return margins;
}

std::optional<BitVector> ConvolutionalCode::decode(const std::vector<float>& soft,
                                                   std::size_t list_size, const Check& check) const
{
    PathEnumerator paths(survivor_margins(soft), memory_, list_size);
    while (auto message = paths.next()) {
        message->resize(message->size() - memory_);
        if (check(*message))
            return message;
    }
    return std::nullopt;
}

} // namespace nlc::modem
