#include "modem/rate_receiver.h"

#include "modem/piloted/demodulator.h"
#include "modem/steady/demodulator.h"
#include "modem/turbo/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// A low satellite at 437 MHz, with room. In symbols, the least is for higher bands at high rates,
// and the most is what a span of pilots can be found through.
constexpr double max_drift_hz_per_s = 250, least_max_drift = 5e-6, most_max_drift = 4.5e-4;
// The ionosphere's echoes, and those of mountains. The time to search grows with the symbols.
constexpr double max_echo_s = 3.3e-3, least_max_echo = 4, most_max_echo = 32;
// What a matched filter reads before a burst's start, with room for echoes and corrections.
constexpr double history_symbols = 2 * pulse_reach + most_max_echo + 2;

// Bounds the work that a flood of headers can cause: bursts that are doubtful or seem cut off are
// read only at this many times the air's own pace, with enough saved up for two of the longest.
constexpr double allowance_per_symbol = 2, max_allowance = 250'000;
// Long ones leave this much, so that short ones always get their turn.
constexpr double short_burst_symbols = 4000, allowance_for_short_bursts = 20'000;

// A failure with a header that is less than clear is reported if it has this much, and a body.
constexpr double min_reported_evidence = 24;

SearchRange range_of(const RateSearch& search)
{
    const double symbol_rate = search.symbol_rate;
    return {search.max_freq_offset / symbol_rate,
            std::clamp(max_drift_hz_per_s / squared(symbol_rate), least_max_drift, most_max_drift),
            std::clamp(max_echo_s * symbol_rate, least_max_echo, most_max_echo)};
}

double decibels(double ratio)
{
    constexpr double least = 1e-3, most = 1e6;
    return 10 * std::log10(ratio > least ? std::min(ratio, most) : least);
}

} // namespace

std::size_t RateSearch::max_decimation(double samp_rate) const
{
    return ChannelFilter::max_decimation(samp_rate / symbol_rate,
                                         max_freq_offset / symbol_rate + half_bandwidth);
}

RateReceiver::RateReceiver(double samp_rate, const RateSearch& search)
    : symbol_rate_(search.symbol_rate), range_(range_of(search)),
      filter_(samp_rate / symbol_rate_, search.max_decimation(samp_rate)),
      stream_(samp_rate / symbol_rate_ / filter_.decimation()),
      front_end_(stream_.samples_per_symbol), arrivals_(stream_, range_.max_echo),
      allowance_(max_allowance)
{
    // Silence before the first sample lets a burst begin there.
    stream_.samples.resize(2 * pulse_reach * stream_.samples_per_symbol);
    stream_.start = -static_cast<double>(stream_.samples.size());
    demodulators_.push_back(std::make_unique<steady::SteadyDemodulator>(stream_, range_));
    demodulators_.push_back(std::make_unique<piloted::PilotedDemodulator>(
        stream_, range_, std::vector{&piloted::robust(), &piloted::fast(), &piloted::brief()},
        turbo::waveforms()));
}

void RateReceiver::search(const Sample* samples, std::size_t count)
{
    forget_old_samples();
    const Samples& narrowed = filter_.process(samples, count);
    allowance_ =
        std::min(allowance_ + allowance_per_symbol * narrowed.size() / stream_.samples_per_symbol,
                 max_allowance);
    front_end_.process(narrowed.data(), narrowed.size(), stream_.samples);
    for (const auto& demodulator : demodulators_)
        for (const Detection& detection : demodulator->search(stream_))
            arrivals_.admit(detection, *demodulator);
}

std::vector<ReceivedBurst> RateReceiver::read_ended()
{
    std::vector<ReceivedBurst> bursts;
    while (const std::optional<Arrival> arrival = arrivals_.take_ended())
        if (std::optional<ReceivedBurst> burst = read(*arrival))
            bursts.push_back(std::move(*burst));
    return bursts;
}

std::optional<ReceivedBurst> RateReceiver::read(const Arrival& arrival)
{
    const Detection& detection = arrival.detection;
    DecodeResult result;
    if (can_afford(arrival))
        result = arrival.demodulator->read(stream_, detection);
    // The header is all that there is of a burst that was cut off.
    if (!result.payload && (result.symbols.empty() || arrival.cut_off || !arrival.on_air)) {
        result.snr = detection.match / (1 - detection.match);
        result.frequency = detection.position.frequency_heard();
    }

    std::size_t copies = 1;
    if (!result.payload && !result.soft.empty())
        if (auto combined = combiner_.combine(detection, std::move(result.soft))) {
            result.payload = std::move(combined->payload);
            copies = combined->copies;
        }
    if (result.payload) {
        combiner_.forget(*detection.waveform, *result.payload);
        if (!arrivals_.note_delivered(detection, *result.payload))
            return std::nullopt;
    } else {
        const bool was_a_burst =
            detection.clear || (result.has_body && detection.evidence >= min_reported_evidence);
        if (arrival.shadowed || !was_a_burst)
            return std::nullopt;
        arrivals_.note_failed(arrival);
    }
    return ReceivedBurst{std::move(result.payload),
                         detection.waveform->name(),
                         detection.payload_bytes,
                         symbol_rate_,
                         decibels(result.snr),
                         result.frequency * symbol_rate_,
                         result.frequency * symbol_rate_,
                         input_sample(detection.position.start),
                         copies,
                         detection.position.mirrored,
                         std::move(result.symbols),
                         result.is_fading};
}

bool RateReceiver::can_afford(const Arrival& arrival)
{
    if (arrival.is_promising())
        return true;
    const double cost = arrival.detection.waveform->symbol_count(arrival.detection.payload_bytes);
    if (allowance_ - cost < (cost > short_burst_symbols ? allowance_for_short_bursts : 0))
        return false;
    allowance_ -= cost;
    return true;
}

std::vector<Occupant> RateReceiver::on_air()
{
    std::vector<Occupant> occupants;
    for (const Detection* const detection : arrivals_.find_on_air()) {
        const double centre = detection->position.frequency_heard();
        occupants.push_back(
            {{(centre - half_bandwidth) * symbol_rate_, (centre + half_bandwidth) * symbol_rate_},
             input_sample(detection->position.start)});
    }
    return occupants;
}

void RateReceiver::forget_old_samples()
{
    double oldest = arrivals_.oldest_start();
    for (const auto& demodulator : demodulators_)
        oldest = std::min(oldest, demodulator->searched_to());
    const double unused =
        std::floor(oldest - history_symbols * stream_.samples_per_symbol - stream_.start);
    // Waiting until half are unused keeps the copying in proportion to the stream.
    if (2 * unused > stream_.samples.size()) {
        stream_.samples.erase(stream_.samples.begin(),
                              stream_.samples.begin() + static_cast<std::ptrdiff_t>(unused));
        stream_.start += unused;
    }
}

std::uint64_t RateReceiver::input_sample(double place) const
{
    return std::llround(std::max(0.0, place) * filter_.decimation());
}

} // namespace nlc::modem
