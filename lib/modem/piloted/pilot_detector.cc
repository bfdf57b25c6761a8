#include "modem/piloted/pilot_detector.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace nlc::modem::piloted {
namespace {

constexpr std::size_t times_per_pilot = 2 * span_pilot_spacing;
// In symbol rates. A burst between two channels loses 0.7 dB, and on average a third of that.
constexpr double channel_spacing = 1.0 / 3;
// The pilots cannot tell frequencies this far apart.
constexpr double pilot_rate = 1.0 / span_pilot_spacing;
// Room for new times in a channel's arrays, between two moves of their history.
constexpr std::size_t spare_times = 512;

// Times that are tested in one go.
constexpr std::size_t max_screened = 2 * sum_batch;

// Scores that noise passes at about one time in 2000: without drift, and at the best of all drifts.
// Each lag adds 1 on average.
constexpr float min_still_score = 14, min_drifting_score = 17;
// Drifts are tried if the parts of the span, each on its own, score this. One time in 60 does.
constexpr float min_parts_score = 25.5f;
// From one drift to the next, the longest lag's products turn this much more over the span.
constexpr double drift_step_cycles = 0.5;
// The best of those drifts is seldom further from the truth.
constexpr double drift_error_steps = 1.2;
// Noise passes this at one time in 15, which leaves time to look for a still path's line alone.
// That finds weaker bursts, if they have many pilots. More channels leave less time.
constexpr float min_channel_line_score = 7.3;
constexpr std::size_t min_line_pilots = 64;
// In cycles a symbol: a wider band would leave too little noise outside to compare it with.
constexpr double max_spread = 0.17;
// For one channel. More channels give noise more chances.
constexpr double min_channel_evidence = 7.5;
// In nats. Slips are rare.
constexpr double half_span_penalty = 4;
// In symbols and in symbol rates. A burst is seen from this far off its place.
constexpr double peak_time_reach = 2, peak_frequency_reach = 0.9;

/// How many times more evidence chance gives this series than it gives steady noise. That is more
/// if the series is loud only in part, and twice as much if it is another burst's BPSK.
double chance_factor(const Samples& series, const DopplerFit& fit)
{
    std::complex<double> squares = 0;
    double energy = 0;
    for (std::size_t i = 1; i < series.size(); ++i) {
        const auto product = times<double>(series[i], std::conj(series[i - 1]));
        squares += times(product, product);
        energy += std::norm(product);
    }
    if (!(energy > 0))
        return 1;
    // Noise itself makes either measure stray by about this.
    const double stray = 2 / std::sqrt(series.size());
    const double bpsk = std::max(0.0, (std::abs(squares) / energy - stray) / (1 - stray));
    const double unevenness = energy / (series.size() * squared(mean_power(series))) - stray;
    const bool is_band = fit.width * series.size() * span_pilot_spacing > 1.5;
    return (1 + 1.5 * bpsk) * (is_band ? std::max(1.0, unevenness) : 1);
}

} // namespace

PilotDetector::Pattern::Pattern(const PilotedWaveform& of, double max_drift)
    : waveform(&of), pilots(of.span_pilots()), reach((pilots.size() - 1) * times_per_pilot),
      drift_step(drift_step_cycles / (lags * span_pilot_spacing * of.span()))
{
    const std::size_t products = pilots.size() - lags;
    for (std::size_t lag = 0; lag < lags; ++lag)
        for (std::size_t pilot = lags; pilot < pilots.size(); ++pilot) {
            SignedTaps& part = taps[lag][(pilot - lags) * parts / products];
            const bool alike = pilots[pilot] * pilots[pilot - lag - 1] > 0;
            (alike ? part.plus : part.minus).push_back(pilot * times_per_pilot);
        }

    const double part_symbols = static_cast<double>(products) * span_pilot_spacing / parts;
    const int steps = std::lround(max_drift / drift_step);
    for (int step = -steps; step <= steps; ++step) {
        DriftHypothesis hypothesis{step * drift_step, {}};
        for (std::size_t lag = 0; lag < lags; ++lag)
            for (std::size_t part = 0; part < parts; ++part)
                hypothesis.turns[lag][part] = phasor(-2 * pi * hypothesis.drift * (lag + 1) *
                                                     span_pilot_spacing * part * part_symbols);
        if (step != 0)
            drifts.push_back(hypothesis);
    }
}

PilotDetector::PilotDetector(const Stream& stream, const SearchRange& range,
                             const std::vector<const PilotedWaveform*>& waveforms)
    : origin_(stream.start), samples_per_symbol_(stream.samples_per_symbol),
      max_drift_(range.max_drift), filters_(samples_per_symbol_, channel_spacing)
{
    for (const PilotedWaveform* waveform : waveforms)
        history_ = std::max(history_, patterns_.emplace_back(*waveform, max_drift_).reach);
    filled_ = history_;

    const std::size_t size = history_ + spare_times;
    const int outermost = std::lround(range.max_offset / filters_.spacing());
    for (int step = -outermost; step <= outermost; ++step) {
        channels_.push_back({step * filters_.spacing(),
                             Samples(size),
                             {},
                             std::vector<double>(size),
                             std::vector<double>(size)});
        channels_.back().products.fill(dsp::AlignedVector<Sample>(size));
    }
    min_evidence_ = min_channel_evidence + std::log(channels_.size());
    min_line_score_ = min_channel_line_score + std::log(channels_.size());
}

double PilotDetector::place_of(double index) const
{
    return origin_ + (next_time_ + (index - filled_) / 2) * samples_per_symbol_;
}

double PilotDetector::searched_to() const
{
    return place_of(filled_ - history_) - peak_time_reach * samples_per_symbol_;
}

std::vector<Candidate> PilotDetector::search(const Stream& stream)
{
    for (;;) {
        const double ready =
            2 * ((stream.end() - place_of(filled_)) / samples_per_symbol_ - pulse_reach);
        if (ready < sum_batch)
            break;
        make_room();
        const std::size_t room = std::min(history_ + spare_times - filled_, max_screened);
        const std::size_t count = std::min<std::size_t>(ready, room) / sum_batch * sum_batch;
        filter(stream, count);
        for (Channel& channel : channels_) {
            extend(channel, count);
            for (const Pattern& pattern : patterns_)
                screen(channel, pattern, count);
        }
        filled_ += count;
        next_time_ += count / 2.0;
    }

    const auto is_unsettled = [&](const Candidate& peak) {
        const double wait = peak.waveform->span() - span_pilot_spacing + peak_time_reach;
        return peak.position.start + wait * samples_per_symbol_ >= place_of(filled_);
    };
    const auto settled = std::stable_partition(peaks_.begin(), peaks_.end(), is_unsettled);
    std::vector<Candidate> found(settled, peaks_.end());
    peaks_.erase(settled, peaks_.end());
    return found;
}

void PilotDetector::make_room()
{
    if (filled_ < history_ + spare_times)
        return;
    const auto keep_history = [](auto& values) {
        std::copy(values.begin() + spare_times, values.end(), values.begin());
    };
    for (Channel& channel : channels_) {
        keep_history(channel.outputs);
        keep_history(channel.energies);
        keep_history(channel.run_energies);
        std::for_each(channel.products.begin(), channel.products.end(), keep_history);
    }
    filled_ = history_;
}

void PilotDetector::filter(const Stream& stream, std::size_t count)
{
    for (std::size_t time = filled_; time < filled_ + count; ++time) {
        filters_.filter(stream, place_of(time));
        int step = -static_cast<int>(channels_.size() / 2);
        for (Channel& channel : channels_)
            channel.outputs[time] = filters_.output(step++);
    }
}

void PilotDetector::extend(Channel& channel, std::size_t count) const
{
    const Sample* const outputs = &channel.outputs[filled_];
    double* const energies = &channel.energies[filled_];
    std::fill_n(energies, count, 0);
    for (std::size_t lag = 0; lag < lags; ++lag) {
        Sample* const products = &channel.products[lag][filled_];
        dsp::multiply_conjugate(products, outputs, outputs - (lag + 1) * times_per_pilot, count);
        for (std::size_t i = 0; i < count; ++i)
            energies[i] += squared(products[i].real()) + squared(products[i].imag());
    }
    double* const runs = &channel.run_energies[filled_];
    std::fill_n(runs, count, 0);
    for (std::size_t pilot = 0; pilot < lags; ++pilot)
        std::transform(runs, runs + count, energies - pilot * times_per_pilot, runs, std::plus<>());
}

/// Examines the spans that end at the `count` newest times, and that pass the first test.
void PilotDetector::screen(const Channel& channel, const Pattern& pattern, std::size_t count)
{
    const std::size_t first = filled_ - pattern.reach;
    std::array<double, max_screened> energies{};
    constexpr std::size_t run = lags * times_per_pilot;
    for (std::size_t last = pattern.reach; last >= run; last -= run)
        for (std::size_t i = 0; i < count; ++i)
            energies[i] += channel.run_energies[first + last + i];

    // Scaling first keeps the squares within a float's range.
    std::array<float, 2 * max_screened> scales, apart{}, together{};
    constexpr double silence = 1e-70;
    for (std::size_t i = 0; i < count; ++i)
        scales[2 * i] = scales[2 * i + 1] = std::sqrt(lags / (energies[i] + silence));
    // I and Q are squared alike, so these loops treat them as one row of floats.
    alignas(Sample) float sums[lags][parts][2 * max_screened];
    for (std::size_t lag = 0; lag < lags; ++lag) {
        for (std::size_t part = 0; part < parts; ++part)
            signed_sums(&channel.products[lag][first], pattern.taps[lag][part], count,
                        reinterpret_cast<Sample*>(sums[lag][part]));
        for (std::size_t i = 0; i < 2 * count; ++i) {
            float whole = 0, squares = 0;
            for (std::size_t part = 0; part < parts; ++part) {
                const float sum = sums[lag][part][i] * scales[i];
                whole += sum;
                squares += sum * sum;
            }
            apart[i] += squares;
            together[i] += whole * whole;
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        const float still_score = together[2 * i] + together[2 * i + 1];
        std::optional<DopplerSearch> search;
        if (still_score > min_still_score ||
            parts * (apart[2 * i] + apart[2 * i + 1]) > min_parts_score) {
            PartSums here;
            for (std::size_t lag = 0; lag < lags; ++lag)
                for (std::size_t part = 0; part < parts; ++part)
                    here[lag][part] =
                        scales[2 * i] * Sample(sums[lag][part][2 * i], sums[lag][part][2 * i + 1]);
            search = plan_fit(pattern, here, still_score);
        }
        if (!search && still_score > min_line_score_ && pattern.pilots.size() >= min_line_pilots)
            search = {span_pilot_spacing, pilot_rate / 2, 0, 0};
        if (search)
            examine(channel, pattern, first + i, *search);
    }
}

/// Finds the drift roughly, so that the fit need try only those near it. Nothing if none scores.
std::optional<DopplerSearch> PilotDetector::plan_fit(const Pattern& pattern, const PartSums& sums,
                                                     float still_score) const
{
    double drift = 0;
    float best = still_score;
    for (const DriftHypothesis& hypothesis : pattern.drifts) {
        float score = 0;
        for (std::size_t lag = 0; lag < lags; ++lag) {
            Sample sum = 0;
            for (std::size_t part = 0; part < parts; ++part)
                sum += times(sums[lag][part], hypothesis.turns[lag][part]);
            score += std::norm(sum);
        }
        if (score > best) {
            best = score;
            drift = hypothesis.drift;
        }
    }
    if (!(still_score > min_still_score || best > min_drifting_score))
        return std::nullopt;
    return DopplerSearch{span_pilot_spacing,
                         pilot_rate / 2,
                         max_spread,
                         max_drift_,
                         0,
                         drift,
                         drift_error_steps * pattern.drift_step};
}

DopplerFit PilotDetector::fit_of(const Samples& series, const DopplerSearch& search)
{
    DopplerFit fit = fitter_.fit(series, search);
    if (fit.evidence >= min_evidence_)
        fit.evidence /= chance_factor(series, fit);
    return fit;
}

/// Where samples have slipped, the other half of the series is not pilots at all.
DopplerFit PilotDetector::fit_of_better_half(const Samples& series)
{
    const auto middle = series.begin() + series.size() / 2;
    const DopplerSearch line{span_pilot_spacing, pilot_rate / 2, 0, 0};
    const DopplerFit early = fit_of({series.begin(), middle}, line),
                     late = fit_of({middle, series.end()}, line);
    DopplerFit fit = early.evidence > late.evidence ? early : late;
    fit.evidence -= half_span_penalty;
    fit.share /= 2;
    return fit;
}

/// `time` is that of the first pilot.
void PilotDetector::examine(const Channel& channel, const Pattern& pattern, std::size_t time,
                            const DopplerSearch& search)
{
    Samples series(pattern.pilots.size());
    for (std::size_t i = 0; i < series.size(); ++i)
        series[i] = channel.outputs[time + i * times_per_pilot] * pattern.pilots[i];
    DopplerFit fit = fit_of(series, search);
    if (fit.evidence < min_evidence_ && search.max_width > 0)
        fit = fit_of_better_half(series);
    if (!(fit.evidence >= min_evidence_))
        return;
    const double middle = channel.frequency + std::remainder(fit.frequency, pilot_rate);
    const Position position{place_of(time), middle - fit.drift * pattern.reach / 4, fit.drift};
    const double in_noise = fit.width * span_pilot_spacing;
    const Candidate found{pattern.waveform, position, fit,
                          mean_power(series) * (fit.share - in_noise) / (1 - in_noise)};

    const auto is_rival = [&](const Candidate& other) { return are_rivals(found, other); };
    if (std::any_of(peaks_.begin(), peaks_.end(), [&](const Candidate& other) {
            return is_rival(other) && other.strength >= found.strength;
        }))
        return;
    peaks_.erase(std::remove_if(peaks_.begin(), peaks_.end(), is_rival), peaks_.end());
    peaks_.push_back(found);
}

bool PilotDetector::are_rivals(const Candidate& a, const Candidate& b) const
{
    return a.waveform == b.waveform &&
           std::abs(a.position.start - b.position.start) < peak_time_reach * samples_per_symbol_ &&
           std::abs(a.position.frequency - b.position.frequency) < peak_frequency_reach;
}

} // namespace nlc::modem::piloted
