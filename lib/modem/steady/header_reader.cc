#include "modem/steady/header_reader.h"

#include "modem/steady/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Cycles a symbol. Half a step turns the header's ends by a fifth of a radian.
constexpr double frequency_step = 1.0 / 1024;
// Covers the detector's grid, and its error in noise.
constexpr int frequency_steps = 6;
// Symbols. Wide enough to straddle the detector's error, narrow enough for a parabola to fit.
constexpr double delay_step = 0.35;
// Half the log-likelihood ratio of a unit-power symbol, on the weakest burst that can be decoded.
constexpr double weakest_burst_reliability = 1.4;

/// The peak of the parabola through `score` at `centre` and a step each side, within a step.
template <typename Score>
double refine_peak(double centre, double step, Score score)
{
    const double before = score(centre - step), middle = score(centre),
                 after = score(centre + step);
    const double curvature = 2 * middle - before - after;
    if (!(curvature > 0))
        return centre + (after > before ? step : -step);
    return centre + step * std::clamp((after - before) / (2 * curvature), -1.0, 1.0);
}

Samples retuned(Samples symbols, double frequency)
{
    const Sample step = phasor(-2 * pi * frequency);
    Sample turn = 1;
    for (Sample& symbol : symbols) {
        symbol *= turn;
        turn *= step;
    }
    return symbols;
}

std::complex<double> correlation(const Samples& symbols, const Signs& signs)
{
    std::complex<double> sum = 0;
    for (std::size_t i = 0; i < signs.size(); ++i)
        sum += symbols[i] * signs[i];
    return sum;
}

double mean_power(const Samples& symbols)
{
    double sum = 0;
    for (const std::complex<double> symbol : symbols)
        sum += std::norm(symbol);
    return sum / symbols.size();
}

/// The header's soft signs at this frequency, in the phase that the preamble has there.
Signs coherent_signs(const Samples& symbols, double frequency, const Signs& preamble)
{
    const Samples tuned = retuned(symbols, frequency);
    const Sample turn = phasor(-std::arg(correlation(tuned, preamble)));
    Signs signs(tuned.size());
    std::transform(tuned.begin(), tuned.end(), signs.begin(),
                   [turn](Sample symbol) { return (symbol * turn).real(); });
    return signs;
}

/// The likeliest frequency on the grid, given the preamble and that the length is BPSK too.
double search_frequency(const Samples& symbols, const Signs& preamble)
{
    const double power = mean_power(symbols);
    const double scale = power > 0 ? weakest_burst_reliability / std::sqrt(power) : 0;
    double best_frequency = 0, best_likelihood = 0;
    for (int step = -frequency_steps; step <= frequency_steps; ++step) {
        const Signs signs = coherent_signs(symbols, step * frequency_step, preamble);
        double likelihood = 0;
        for (std::size_t i = 0; i < signs.size(); ++i) {
            const float soft = scale * signs[i];
            likelihood += i < preamble.size() ? soft * preamble[i] : std::log(std::cosh(soft));
        }
        if (likelihood > best_likelihood) {
            best_likelihood = likelihood;
            best_frequency = step * frequency_step;
        }
    }
    return best_frequency;
}

} // namespace

double Header::evidence() const
{
    constexpr double max_match = 0.999;
    return -std::log(1 - std::min(match, max_match)) * (header_symbols - 1) -
           std::log(payload_bytes);
}

Header read_header(const MatchedFilter& filter)
{
    Header header{};
    Signs known = preamble_signs();
    const auto strength = [&](double delay, double frequency) {
        return std::abs(
            correlation(retuned(filter.symbols(known.size(), delay), frequency), known));
    };
    const auto refine_delay = [&] {
        header.delay = refine_peak(header.delay, delay_step,
                                   [&](double delay) { return strength(delay, header.frequency); });
    };

    refine_delay();
    const Samples symbols = filter.symbols(header_symbols, header.delay);
    header.frequency = search_frequency(symbols, known);
    header.payload_bytes = decode_payload_size(coherent_signs(symbols, header.frequency, known));

    known = header_signs(header.payload_bytes);
    header.frequency = refine_peak(header.frequency, frequency_step, [&](double frequency) {
        return std::abs(correlation(retuned(symbols, frequency), known));
    });
    refine_delay();

    header.power = mean_power(filter.symbols(header_symbols, header.delay));
    const double amplitude = strength(header.delay, header.frequency) / header_symbols;
    header.match = header.power > 0 ? amplitude * amplitude / header.power : 0;
    return header;
}

} // namespace nlc::modem
