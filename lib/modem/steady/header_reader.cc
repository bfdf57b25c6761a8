#include "modem/steady/header_reader.h"

#include "modem/common/matched_filter.h"
#include "modem/steady/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::steady {
namespace {

// Cycles a symbol. Half a step turns the header's ends by a fifth of a radian.
constexpr double frequency_step = 1.0 / 1024;
// Covers the detector's grid, and its error in noise.
constexpr int frequency_steps = 6;
// Symbols. Wide enough to straddle the detector's error, narrow enough for a parabola to fit.
constexpr double delay_step = 0.35;
// The log-likelihood ratio of a unit-power symbol, on the weakest burst that can be decoded.
constexpr double weakest_burst_reliability = 2.2;
// Radians squared. A weak preamble gives the frequency badly, and so the phase of the length.
constexpr float length_phase_variance = 0.4;
// The share of the length's turn that is an error of frequency, and not noise.
constexpr double phase_trust = 0.8;
// So that the count of damaged bursts means something.
constexpr double clear_evidence = 33;
// In nats. A length further behind the likeliest than this is not worth reading.
constexpr double max_gap_to_likeliest = 4;
// In nats: what refining the delay seldom adds. Most false headers stop before that step.
constexpr double max_gain_of_refining = 1.5;
// Cycles a symbol, each symbol. Half a step turns the header's ends by half a radian.
constexpr double drift_step = 6e-5;
// Drifts are tried on a preamble that noise seldom makes, and must add this many nats.
constexpr double min_drifting_match = 0.16, drift_penalty = 3;
constexpr double max_match = 0.999;

template <typename Score>
double refine_peak(double centre, double step, Score score)
{
    return centre + step * parabola_peak(score(centre - step), score(centre), score(centre + step));
}

Samples retuned(Samples symbols, double frequency)
{
    const Sample step = phasor(-2 * pi * frequency);
    Sample turn = 1;
    for (Sample& symbol : symbols) {
        symbol = times(symbol, turn);
        turn = times(turn, step);
    }
    return symbols;
}

Sample correlation(const Samples& symbols, const Signs& signs)
{
    Sample sum = 0;
    for (std::size_t i = 0; i < signs.size(); ++i)
        sum += symbols[i] * signs[i];
    return sum;
}

/// The frequency on the grid at which the preamble is strongest.
double search_frequency(const Samples& symbols, const Signs& preamble)
{
    const Samples start(symbols.begin(), symbols.begin() + preamble_symbols);
    double best_frequency = 0, best_strength = 0;
    for (int step = -frequency_steps; step <= frequency_steps; ++step) {
        const double frequency = step * frequency_step;
        const double strength = std::norm(correlation(retuned(start, frequency), preamble));
        if (strength > best_strength) {
            best_strength = strength;
            best_frequency = frequency;
        }
    }
    return best_frequency;
}

/// A guess at a header's place, to add to its filter's position.
struct Offset {
    double delay = 0;     ///< symbols
    double frequency = 0; ///< cycles a symbol
};

double strength(const MatchedFilter& filter, const Signs& known, Offset offset)
{
    const Samples symbols = unturned(filter.from(offset.delay, known.size()));
    return std::abs(correlation(retuned(symbols, offset.frequency), known));
}

double refined_delay(const MatchedFilter& filter, const Signs& known, Offset offset)
{
    return refine_peak(offset.delay, delay_step, [&](double delay) {
        return strength(filter, known, {delay, offset.frequency});
    });
}

double match_of(double correlation, double power)
{
    return std::min(squared(correlation / header_symbols) / power, max_match);
}

double evidence_of(double match, std::size_t payload_bytes)
{
    return -std::log(1 - match) * (header_symbols - 1) - negative_log_prior(payload_bytes);
}

/// A length, and the frequency that suits it best.
struct Guess {
    std::size_t payload_bytes;
    double frequency;
    double evidence;
};

/// `tuned` is the header at `frequency`, in its preamble's phase.
Guess fitted(const Samples& tuned, double frequency, std::size_t payload_bytes)
{
    const Signs known = header_signs(payload_bytes);
    Sample length = 0;
    for (std::size_t i = preamble_symbols; i < header_symbols; ++i)
        length += tuned[i] * known[i];
    // The length's middle is half a header after the preamble's.
    const double near = phase_trust * std::arg(length) / (pi * header_symbols);
    const auto strength = [&](double more) {
        return std::abs(correlation(retuned(tuned, more), known));
    };
    const double more = refine_peak(near, frequency_step, strength);
    return {payload_bytes, frequency + more,
            evidence_of(match_of(strength(more), mean_power(tuned)), payload_bytes)};
}

/// The likely lengths, the likeliest first.
std::vector<Guess> guess_lengths(const Samples& symbols, const Signs& preamble)
{
    const double power = mean_power(symbols);
    constexpr double silence = 1e-60;
    if (!(power > silence))
        return {};
    const double frequency = search_frequency(symbols, preamble);
    Samples tuned = retuned(symbols, frequency);
    const float scale = weakest_burst_reliability / std::sqrt(power);
    const Sample turn = scale * phasor(-std::arg(correlation(tuned, preamble)));
    SoftBits in_phase, quadrature;
    for (Sample& symbol : tuned) {
        symbol = times(symbol, turn);
        in_phase.push_back(symbol.real());
        quadrature.push_back(symbol.imag());
    }

    const Lengths lengths =
        decode_length(length_of(in_phase), length_of(quadrature), length_phase_variance);
    std::vector<Guess> guesses{fitted(tuned, frequency, lengths.likeliest)};
    if (lengths.runner_up)
        guesses.push_back(fitted(tuned, frequency, *lengths.runner_up));
    if (guesses.back().evidence > guesses.front().evidence)
        std::swap(guesses.front(), guesses.back());
    return guesses;
}

std::vector<Detection> detections_in(const Stream& stream, const MatchedFilter& filter,
                                     const Position& found, double delay, const Signs& preamble,
                                     double min_evidence)
{
    const std::vector<Guess> guesses =
        guess_lengths(unturned(filter.from(delay, header_symbols)), preamble);

    std::vector<Detection> detections;
    for (const Guess& guess : guesses) {
        if (guess.evidence < min_evidence - max_gain_of_refining ||
            guess.evidence < guesses.front().evidence - max_gap_to_likeliest)
            break;
        const Signs known = header_signs(guess.payload_bytes);
        Offset offset{delay, guess.frequency};
        offset.delay = refined_delay(filter, known, offset);

        Detection detection{&waveform(), found, guess.payload_bytes};
        detection.position.start += offset.delay * stream.samples_per_symbol;
        detection.position.frequency += offset.frequency;
        detection.end =
            stream.end_of(detection.position, waveform().symbol_count(guess.payload_bytes));
        detection.power = mean_power(filter.from(offset.delay, header_symbols));
        detection.match = match_of(strength(filter, known, offset), detection.power);
        detection.evidence = evidence_of(detection.match, guess.payload_bytes);
        detection.clear = detection.evidence >= clear_evidence && detections.empty();
        if (detection.evidence >= min_evidence)
            detections.push_back(detection);
    }
    return detections;
}

} // namespace

std::vector<Detection> read_header(const Stream& stream, const Position& found, double min_evidence,
                                   double max_drift)
{
    static const Signs preamble = preamble_signs();
    const MatchedFilter filter(stream, found, -1, header_symbols);
    const double delay = refined_delay(filter, preamble, {});
    std::vector<Detection> best =
        detections_in(stream, filter, found, delay, preamble, min_evidence);

    // A drift that the preamble hardly feels can turn the length's last symbols right round.
    const int steps = std::lround(max_drift / drift_step);
    if (steps == 0)
        return best;
    const Samples symbols = unturned(filter.from(delay, preamble_symbols));
    const double match =
        std::norm(correlation(symbols, preamble) / float{preamble_symbols}) / mean_power(symbols);
    if (!(match > min_drifting_match))
        return best;
    double best_evidence = best.empty() ? 0 : best.front().evidence;
    for (int step = -steps; step <= steps; ++step) {
        if (step == 0)
            continue;
        Position drifting = found;
        drifting.drift = step * drift_step;
        drifting.frequency -= drifting.drift * preamble_symbols / 2;
        const auto other =
            detections_in(stream, MatchedFilter(stream, drifting, -1, header_symbols), drifting,
                          delay, preamble, min_evidence);
        if (!other.empty() && other.front().evidence - drift_penalty > best_evidence) {
            best_evidence = other.front().evidence - drift_penalty;
            best = other;
        }
    }
    return best;
}

Detection measure_header(const Stream& stream, Detection detection)
{
    const MatchedFilter filter(stream, detection.position, -1, header_symbols);
    constexpr double silence = 1e-60, min_match = 0.001;
    detection.power = std::max(mean_power(filter.from(0, header_symbols)), silence);
    const double correlation = strength(filter, header_signs(detection.payload_bytes), {});
    detection.match = std::max(match_of(correlation, detection.power), min_match);
    return detection;
}

} // namespace nlc::modem::steady
