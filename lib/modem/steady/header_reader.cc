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
// Half the log-likelihood ratio of a unit-power symbol, on the weakest burst that can be decoded.
constexpr double weakest_burst_reliability = 1.4;
// So that the count of damaged bursts means something.
constexpr double clear_evidence = 33;
// In nats: what a later step seldom adds. Most false headers stop before these steps.
constexpr double max_gain_of_another_length = 4, max_gain_of_refining = 1.5;
// Cycles a symbol, each symbol. Half a step turns the header's ends by half a radian.
constexpr double drift_step = 6e-5;
// Drifts are tried on a preamble that noise seldom makes, and must add this many nats.
constexpr double min_drifting_match = 0.16, drift_handicap = 3;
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

/// The header's soft signs at this frequency, in the phase that the preamble has there.
Signs coherent_signs(const Samples& symbols, double frequency, const Signs& preamble, float scale)
{
    const Samples tuned = retuned(symbols, frequency);
    const Sample turn = scale * phasor(-std::arg(correlation(tuned, preamble)));
    Signs signs(tuned.size());
    std::transform(tuned.begin(), tuned.end(), signs.begin(),
                   [turn](Sample symbol) { return times(symbol, turn).real(); });
    return signs;
}

/// The likeliest frequency on the grid, given the preamble and that the length is BPSK too.
double search_frequency(const Samples& symbols, const Signs& preamble, float scale)
{
    double best_frequency = 0, best_likelihood = 0;
    for (int step = -frequency_steps; step <= frequency_steps; ++step) {
        const Signs soft = coherent_signs(symbols, step * frequency_step, preamble, scale);
        double likelihood = 0;
        for (std::size_t i = 0; i < preamble.size(); ++i)
            likelihood += soft[i] * preamble[i];
        // The root stands in for log cosh, whose curve and slope it shares.
        for (std::size_t i = preamble.size(); i < soft.size(); ++i)
            likelihood += std::sqrt(1 + soft[i] * soft[i]);
        if (likelihood > best_likelihood) {
            best_likelihood = likelihood;
            best_frequency = step * frequency_step;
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
    return -std::log(1 - match) * (header_symbols - 1) - length_handicap(payload_bytes);
}

/// A length, and the frequency that suits it best.
struct Guess {
    std::size_t payload_bytes;
    double frequency;
    double evidence;
};

/// The likely lengths, the likeliest first. None if `enough` evidence is far out of reach.
std::vector<Guess> guess_lengths(const Samples& symbols, const Signs& preamble, double enough)
{
    const double power = mean_power(symbols);
    constexpr double silence = 1e-60;
    if (!(power > silence))
        return {};
    const float scale = weakest_burst_reliability / std::sqrt(power);
    std::vector<Guess> guesses;
    const auto add = [&](std::size_t bytes, double near) {
        if (std::any_of(guesses.begin(), guesses.end(),
                        [&](const Guess& guess) { return guess.payload_bytes == bytes; }))
            return;
        const Signs known = header_signs(bytes);
        const auto strength = [&](double frequency) {
            return std::abs(correlation(retuned(symbols, frequency), known));
        };
        const double frequency = refine_peak(near, frequency_step, strength);
        guesses.push_back(
            {bytes, frequency, evidence_of(match_of(strength(frequency), power), bytes)});
    };

    const double likeliest = search_frequency(symbols, preamble, scale);
    // A weak preamble foretells the length's phase badly, so the frequencies each side get a try.
    for (const double steps : {0.0, -1.5, 1.5}) {
        const double frequency = likeliest + steps * frequency_step;
        const Lengths lengths =
            decode_length(length_of(coherent_signs(symbols, frequency, preamble, 1.5f * scale)));
        add(lengths.likeliest, frequency);
        if (guesses.front().evidence < enough - max_gain_of_another_length)
            return {};
        if (guesses.front().evidence >= clear_evidence)
            break;
        if (lengths.runner_up)
            add(*lengths.runner_up, frequency);
    }
    std::sort(guesses.begin(), guesses.end(),
              [](const Guess& a, const Guess& b) { return a.evidence > b.evidence; });
    return guesses;
}

std::vector<Sighting> sightings_in(const Stream& stream, const MatchedFilter& filter,
                                   const Position& found, double delay, const Signs& preamble,
                                   double min_evidence)
{
    const std::vector<Guess> guesses =
        guess_lengths(unturned(filter.from(delay, header_symbols)), preamble, min_evidence);

    std::vector<Sighting> sightings;
    for (const Guess& guess : guesses) {
        if (guess.evidence < min_evidence - max_gain_of_refining ||
            guess.evidence < guesses.front().evidence - max_gain_of_another_length)
            break;
        const Signs known = header_signs(guess.payload_bytes);
        Offset offset{delay, guess.frequency};
        offset.delay = refined_delay(filter, known, offset);

        Sighting sighting{&waveform(), found, guess.payload_bytes};
        sighting.position.start += offset.delay * stream.samples_per_symbol;
        sighting.position.frequency += offset.frequency;
        sighting.end =
            stream.end_of(sighting.position, waveform().symbol_count(guess.payload_bytes));
        sighting.power = mean_power(filter.from(offset.delay, header_symbols));
        sighting.match = match_of(strength(filter, known, offset), sighting.power);
        sighting.evidence = evidence_of(sighting.match, guess.payload_bytes);
        sighting.clear = sighting.evidence >= clear_evidence && sightings.empty();
        if (sighting.evidence >= min_evidence)
            sightings.push_back(sighting);
    }
    return sightings;
}

} // namespace

std::vector<Sighting> read_header(const Stream& stream, const Position& found, double min_evidence,
                                  double max_drift)
{
    static const Signs preamble = preamble_signs();
    const MatchedFilter filter(stream, found, -1, header_symbols);
    const double delay = refined_delay(filter, preamble, {});
    std::vector<Sighting> best = sightings_in(stream, filter, found, delay, preamble, min_evidence);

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
        const auto other = sightings_in(stream, MatchedFilter(stream, drifting, -1, header_symbols),
                                        drifting, delay, preamble, min_evidence);
        if (!other.empty() && other.front().evidence - drift_handicap > best_evidence) {
            best_evidence = other.front().evidence - drift_handicap;
            best = other;
        }
    }
    return best;
}

} // namespace nlc::modem::steady
