#include "modem/common/retiming.h"

#include "modem/common/matched_filter.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Eight pilots or more, and short enough for the path and the clock to stand still.
constexpr std::size_t timing_block_symbols = 48;
constexpr double max_clock_error = 0.007;
// In symbols, over the whole burst. It bounds the work on a long one.
constexpr double max_clock_walk = 100;
// In half symbols: with the clock off, a header is found by its middle and not by its start.
constexpr int max_start_error = 5;
// In nats. Noise has many places and sizes of a fault to choose from.
constexpr float slip_penalty = 9, clock_penalty = 8;
// Symbols each side of a slip, from which its place and its jump of phase are measured.
constexpr std::size_t slip_context = 2 * timing_block_symbols;

/// A run of symbols that all come `tap` half symbols late, beyond what the clock explains.
struct Segment {
    std::size_t first, end;
    int tap;
    double delay = 0; ///< the same in symbols, and finer
    Sample turn = 1;  ///< that brings it into the first one's phase
};

struct Timing {
    double clock_error = 0;
    std::vector<Segment> segments;
    float score = 0;
};

/// How well each block's pilots match at each delay, in half symbols.
class DelayProfile {
public:
    DelayProfile(const MatchedFilter& filter, const Samples& expected, int margin)
        : margin_taps_(2 * margin),
          blocks_(std::max<std::size_t>(expected.size() / timing_block_symbols, 1)),
          scores_(blocks_ * taps())
    {
        const Samples outputs = filter.from(-margin, 2 * expected.size() + taps(), 0.5);
        for (std::size_t block = 0; block < blocks_; ++block) {
            std::vector<std::complex<double>> sums(taps());
            std::vector<double> energies(taps());
            double known = 0;
            for (std::size_t i = block * timing_block_symbols;
                 i < std::min((block + 1) * timing_block_symbols, expected.size()); ++i) {
                if (expected[i] == Sample(0))
                    continue;
                ++known;
                for (std::size_t tap = 0; tap < taps(); ++tap) {
                    const std::complex<double> output = outputs[2 * i + tap];
                    sums[tap] += times<double>(output, std::conj(expected[i]));
                    energies[tap] += std::norm(output);
                }
            }
            // So few pilots can match perfectly by chance.
            constexpr double max_share = 0.9;
            for (std::size_t tap = 0; tap < taps(); ++tap)
                if (energies[tap] > 0)
                    scores_[block * taps() + tap] =
                        -(known - 1) *
                        std::log(1 -
                                 max_share *
                                     std::min(std::norm(sums[tap]) / (known * energies[tap]), 1.0));
        }
    }

    /// The slope of the straight line that scores best: a Hough transform.
    double likeliest_clock_error() const
    {
        const double symbols = blocks_ * timing_block_symbols, step = 0.25 / symbols;
        const int steps = std::min(max_clock_error, max_clock_walk / symbols) / step;
        double best_error = 0;
        float best = 0;
        for (int i = -steps; i <= steps; ++i)
            for (int tap = -max_start_error; tap <= max_start_error; ++tap)
                if (const float sum = score_of(0, blocks_, tap, i * step); sum > best) {
                    best = sum;
                    best_error = i * step;
                }
        return best_error;
    }

    /// The Viterbi algorithm, over paths that keep their delay but for a few jumps.
    Timing likeliest_path(double clock_error, int max_tap) const
    {
        const int states = 2 * max_tap + 1;
        std::vector<float> totals(states);
        std::vector<int> entered(states); // the block in which each state's survivor jumped to it
        std::vector<std::pair<int, int>>
            leaders; // the best state before each block, and that block
        const auto leader = [&] {
            return static_cast<int>(std::max_element(totals.begin(), totals.end()) -
                                    totals.begin());
        };
        for (std::size_t block = 0; block < blocks_; ++block) {
            const int best = leader();
            leaders.emplace_back(best, entered[best]);
            const float jumped = totals[best] - slip_penalty;
            for (int state = 0; state < states; ++state) {
                if (jumped > totals[state]) {
                    totals[state] = jumped;
                    entered[state] = block;
                }
                totals[state] += score_of(block, block + 1, state - max_tap, clock_error);
            }
        }

        const int last = leader();
        Timing timing{clock_error, {}, totals[last]};
        std::pair<int, int> run{last, entered[last]};
        for (std::size_t end = blocks_; end > 0; run = leaders[end]) {
            const std::size_t first = run.second;
            const int tap = run.first - max_tap;
            const auto level = [&](int near) {
                return score_of(first, end, tap + near, clock_error);
            };
            timing.segments.push_back({first * timing_block_symbols, end * timing_block_symbols,
                                       tap,
                                       (tap + parabola_peak(level(-1), level(0), level(1))) / 2});
            end = first;
        }
        std::reverse(timing.segments.begin(), timing.segments.end());
        return timing;
    }

private:
    std::size_t taps() const { return 2 * margin_taps_ + 1; }

    float score_of(std::size_t first, std::size_t end, int tap, double clock_error) const
    {
        float sum = 0;
        for (std::size_t block = first; block < end; ++block) {
            const double place =
                margin_taps_ + tap + 2 * clock_error * (block + 0.5) * timing_block_symbols + 0.5;
            if (place >= 0 && place < taps())
                sum += scores_[block * taps() + static_cast<std::size_t>(place)];
        }
        return sum;
    }

    int margin_taps_;
    std::size_t blocks_;
    std::vector<float> scores_;
};

/// Finds the symbol at which one segment gives way to the next, and joins their phases.
void join(Segment& before, Segment& after, const MatchedFilter& filter, const Samples& expected,
          double clock_error)
{
    const auto pilot = [&](const Segment& segment, std::size_t i) {
        if (expected[i] == Sample(0))
            return std::complex<double>();
        return times<double>(filter.at(i * (1 + clock_error) + segment.delay),
                             std::conj(expected[i]));
    };
    const auto gain = [&](const Segment& segment, std::size_t first, std::size_t end) {
        std::complex<double> sum = 0;
        double known = 0;
        for (std::size_t i = first; i < end; ++i) {
            sum += pilot(segment, i);
            known += std::norm(expected[i]);
        }
        return sum / std::max(known, 1.0);
    };
    const std::size_t rough = after.first;
    const std::size_t first = std::max(before.first, rough - std::min(rough, slip_context));
    const std::size_t end = std::min(after.end, rough + slip_context);
    const std::complex<double> early = gain(before, first, rough), late = gain(after, rough, end);
    const auto fit = [&](const Segment& segment, std::complex<double> path, std::size_t i) {
        return i < end ? 2 * (pilot(segment, i) * std::conj(path)).real() -
                             std::norm(path) * std::norm(expected[i])
                       : 0;
    };

    // Every symbol between two pilots scores alike, so the cut goes midway.
    const auto lost = static_cast<std::size_t>(std::max(0.0, before.delay - after.delay));
    double sum = 0, best = 0;
    std::size_t earliest = first, latest = first;
    for (std::size_t cut = first; cut + lost < end; ++cut) {
        sum += fit(before, early, cut) - fit(after, late, cut + lost);
        if (sum > best)
            earliest = cut + 1;
        if (sum >= best)
            latest = cut + 1;
        best = std::max(best, sum);
    }
    before.end = (earliest + latest) / 2;
    after.first = std::min(before.end + lost, after.end);
    after.turn = before.turn * phasor(std::arg(early * std::conj(late)));
}

/// A burst tuned to one position, and its timing there.
struct Fit {
    Position position;
    MatchedFilter filter;
    Timing timing;
};

Fit fit_timing(const Stream& stream, const Position& position, const Samples& expected,
               double max_slip)
{
    const double symbols = expected.size();
    // Two slips may go the same way.
    const int max_tap = std::max<int>(4 * max_slip, max_start_error);
    const int margin = max_tap / 2.0 + std::min(max_clock_error * symbols, max_clock_walk) + 2;
    MatchedFilter filter(stream, position, -margin - pulse_reach, symbols + margin + pulse_reach);
    const DelayProfile profile(filter, expected, margin);
    Timing timing = profile.likeliest_path(0, max_tap);
    if (Timing sloped = profile.likeliest_path(profile.likeliest_clock_error(), max_tap);
        sloped.score > timing.score + clock_penalty)
        timing = std::move(sloped);
    return {position, std::move(filter), std::move(timing)};
}

/// A fault in the header can make it seem to drift.
Fit best_fit(const Stream& stream, Position position, const Samples& expected, double max_slip,
             double header_symbols)
{
    Fit drifting = fit_timing(stream, position, expected, max_slip);
    if (position.drift == 0)
        return drifting;
    position.frequency += position.drift * header_symbols / 2;
    position.drift = 0;
    Fit still = fit_timing(stream, position, expected, max_slip);
    return std::move(drifting.timing.score > still.timing.score + clock_penalty ? drifting : still);
}

} // namespace

std::optional<Excerpt> retimed(const Stream& stream, const Detection& detection,
                               const Samples& expected, double max_slip, double header_symbols)
{
    const double symbols = expected.size();
    auto [position, filter, timing] =
        best_fit(stream, detection.position, expected, max_slip, header_symbols);
    std::vector<Segment>& segments = timing.segments;
    if (timing.clock_error == 0 && segments.size() == 1 &&
        std::abs(segments[0].tap) <= max_start_error && position.drift == detection.position.drift)
        return std::nullopt;
    segments.back().end = expected.size();
    for (std::size_t i = 1; i < segments.size(); ++i)
        join(segments[i - 1], segments[i], filter, expected, timing.clock_error);

    // A stream with more samples a symbol undoes the clock's error, with no resampling.
    Excerpt excerpt{Stream(stream.samples_per_symbol * (1 + timing.clock_error)), detection,
                    position.frequency_heard(symbols / 2)};
    const double per_symbol = excerpt.stream.samples_per_symbol;
    const double lead = std::ceil(2 * pulse_reach * per_symbol);
    Samples& samples = excerpt.stream.samples;
    samples.resize(2 * lead + symbols * per_symbol);
    for (const Segment& segment : segments) {
        const std::size_t first =
            &segment == &segments.front() ? 0 : lead + segment.first * per_symbol;
        const std::size_t end =
            &segment == &segments.back() ? samples.size() : lead + segment.end * per_symbol;
        for (std::size_t i = first; i < end; ++i)
            samples[i] = times(filter.input((i - lead) / stream.samples_per_symbol + segment.delay),
                               segment.turn);
    }
    excerpt.detection.position = {lead};
    excerpt.detection.end = samples.size();
    return excerpt;
}

} // namespace nlc::modem
