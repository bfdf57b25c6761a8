#include "modem/steady/demodulator.h"

#include "modem/common/fading_test.h"
#include "modem/common/matched_filter.h"
#include "modem/steady/format.h"
#include "modem/steady/header_reader.h"
#include "modem/steady/synchroniser.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::steady {
namespace {

// Low enough for a burst that only Chase combining can decode. Noise passes it, and is stopped by
// the CRC. A wider search gives noise more chances, and asks for more.
constexpr double min_header_evidence = 16.5;
// After a failure the carrier is followed again: first stiffly, along the frequency and drift that
// fit the whole burst, then with much more process noise.
constexpr double refit_agility = 0.03;

struct Retry {
    double agility;
    double min_match; ///< of the header: a weaker burst would slip in so wide a loop
    double margin;    ///< a wide loop makes noise look like signal, so it must do this much better
};
constexpr Retry wider_retries[] = {{50, 0.25, 1.6}, {5000, 0.4, 3}};
constexpr double refit_margin = 0.85, wrong_clock_margin = 1.3;

// Es/N0. Under the first no list helps, and under the second no repeat.
constexpr double min_listed_snr = 0.2, min_kept_snr = 0.11;
// Of the blind SNR in noise alone.
constexpr double min_body_deviations = 5.5;
// The drift is measured on this many symbols, and the tracker does the rest.
constexpr std::size_t drift_symbols = DopplerFitter::max_series;
// A faster drift would hide the preamble.
constexpr double max_followed_drift = 2.5e-4;
// How far the header's frequency can be from the truth, in cycles a symbol.
constexpr double header_frequency_error = 0.005;
constexpr double min_refit_evidence = 3;

/// What a burst's symbols say without the code's help. The noise is all that is in quadrature.
struct BlindEstimate {
    explicit BlindEstimate(const Samples& symbols)
    {
        double in_phase = 0, quadrature = 0;
        for (std::size_t i = header_symbols; i < symbols.size(); ++i) {
            in_phase += squared(symbols[i].real());
            quadrature += squared(symbols[i].imag());
        }
        const double count = symbols.size() - header_symbols;
        constexpr double tiny = 1e-6;
        signal = std::max(in_phase - quadrature, 0.0) / count;
        noise = std::max(2 * quadrature / count, tiny);
    }

    double snr() const { return signal / noise; }

    double signal, noise;
};

SoftBits soft_bits(const Samples& symbols, const BlindEstimate& estimate)
{
    const float scale = 4 * std::sqrt(estimate.signal) / estimate.noise;
    SoftBits soft(symbols.size());
    std::transform(symbols.begin(), symbols.end(), soft.begin(),
                   [scale](Sample symbol) { return scale * symbol.real(); });
    return body_of(soft);
}

double measured_snr(const Samples& symbols, const Signs& sent)
{
    double amplitude = 0;
    for (std::size_t i = 0; i < symbols.size(); ++i)
        amplitude += symbols[i].real() * sent[i];
    const double signal = squared(amplitude / symbols.size()), power = mean_power(symbols);
    constexpr double min_noise_share = 1e-6;
    return signal / std::max(power - signal, power * min_noise_share);
}

/// The tries at one burst, and the best that they have made of it.
class Attempts {
public:
    explicit Attempts(const Detection& detection)
        : header_snr_(detection.match / (1 - detection.match)),
          frequency_(detection.position.frequency_heard())
    {
    }

    /// True once a payload has passed the CRC. Else the try is kept if its SNR is `margin` times
    /// the best.
    bool add(Synchronised burst, double margin)
    {
        const BlindEstimate estimate(burst.symbols);
        if (!(estimate.snr() > min_kept_snr))
            return false;
        SoftBits soft = soft_bits(burst.symbols, estimate);
        auto payload = waveform().code().decode(soft, short_list);
        if (payload || estimate.snr() > best_snr_ * margin) {
            best_snr_ = estimate.snr();
            soft_ = std::move(soft);
            symbols_ = std::move(burst.symbols);
            frequency_ = burst.frequency;
        }
        if (payload)
            payload_ = std::move(*payload);
        return !payload_.empty();
    }

    /// The full list is slow, so only the best try gets it.
    DecodeResult finish()
    {
        DecodeResult result;
        if (!payload_.empty())
            result.payload = std::move(payload_);
        else if (best_snr_ > min_listed_snr)
            result.payload = waveform().code().decode(soft_, full_list);
        result.has_body = best_snr_ * std::sqrt(soft_.size()) > min_body_deviations;
        result.snr = header_snr_;
        if (result.payload) {
            const Signs sent = burst_signs(*result.payload);
            result.snr = measured_snr(symbols_, sent);
            result.is_fading = gain_varies(symbols_.data(), Samples(sent.begin(), sent.end()));
        }
        result.frequency = frequency_;
        result.soft = std::move(soft_);
        result.symbols = std::move(symbols_);
        return result;
    }

private:
    double header_snr_;
    /// Empty until one has passed the CRC.
    Payload payload_;
    SoftBits soft_;
    Samples symbols_;
    double frequency_;
    double best_snr_ = 0;
};

} // namespace

SteadyDemodulator::SteadyDemodulator(const Stream& stream, const SearchRange& range)
    : max_drift_(std::min(range.max_drift, max_followed_drift)),
      min_evidence_(min_header_evidence + std::log(1 + range.max_offset)),
      detector_(stream.samples_per_symbol, range.max_offset), next_block_(stream.start)
{
}

std::vector<Detection> SteadyDemodulator::search(const Stream& stream)
{
    for (; next_block_ + detector_.block_size() <= stream.end();
         next_block_ += detector_.block_step())
        for (Position found : detector_.search(&stream.samples[next_block_ - stream.start])) {
            found.start += next_block_;
            preambles_.push_back(found);
        }

    std::vector<Detection> detections;
    std::vector<Position> waiting;
    for (const Position& position : preambles_) {
        if (stream.end_of(position, header_symbols) > stream.end())
            waiting.push_back(position);
        else
            for (const Detection& detection :
                 read_header(stream, position, min_evidence_, max_drift_))
                detections.push_back(detection);
    }
    preambles_ = std::move(waiting);
    return detections;
}

double SteadyDemodulator::searched_to() const
{
    double oldest = next_block_;
    for (const Position& position : preambles_)
        oldest = std::min(oldest, position.start);
    return oldest;
}

Detection SteadyDemodulator::measure(const Stream& stream, Detection detection) const
{
    return measure_header(stream, detection);
}

DecodeResult SteadyDemodulator::read(const Stream& stream, const Detection& detection)
{
    Attempts attempts(detection);
    if (attempts.add(synchronise(stream, detection, 1), 1))
        return attempts.finish();
    const std::optional<Detection> refit = refitted(stream, detection);
    // The fit holds only as far as it was made.
    const bool is_short = waveform().symbol_count(detection.payload_bytes) < 2 * drift_symbols;
    if (refit &&
        attempts.add(synchronise(stream, *refit, is_short ? refit_agility : 1), refit_margin))
        return attempts.finish();
    for (const Retry& retry : wider_retries)
        if (detection.match >= retry.min_match &&
            attempts.add(synchronise(stream, refit.value_or(detection), retry.agility),
                         retry.margin))
            return attempts.finish();
    if (detection.clear)
        attempts.add(synchronise(stream, detection, 1, Clock::sound_card), wrong_clock_margin);
    return attempts.finish();
}

/// Squaring BPSK leaves its carrier, at twice the frequency and twice the drift.
std::optional<Detection> SteadyDemodulator::refitted(const Stream& stream, Detection detection)
{
    const std::size_t count =
        std::min(drift_symbols, waveform().symbol_count(detection.payload_bytes));
    const MatchedFilter filter(stream, detection.position, -1, count);
    Samples series = unturned(filter.from(0, count));
    const float gain = 1 / std::sqrt(detection.power);
    for (Sample& value : series)
        value = times(gain * value, gain * value);

    const double max_frequency = header_frequency_error + max_drift_ * count / 2;
    const DopplerFit fit = fitter_.fit(series, {1, 2 * max_frequency, 0, 2 * max_drift_});
    if (fit.evidence < min_refit_evidence)
        return std::nullopt;
    detection.position.drift += fit.drift / 2;
    detection.position.frequency += (fit.frequency - fit.drift * (count - 1) / 2) / 2;
    return detection;
}

} // namespace nlc::modem::steady
