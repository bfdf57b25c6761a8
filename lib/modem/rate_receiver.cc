#include "modem/rate_receiver.h"

#include "modem/piloted/demodulator.h"
#include "modem/steady/demodulator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace nlc::modem {
namespace {

// Keeps the samples held, and the order of events, independent of how the caller cuts the stream.
constexpr double slice_symbols = 64;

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

SearchRange checked_range(double samp_rate, double symbol_rate, double max_freq_offset)
{
    // Memory grows with this ratio: at this one, each copy of the longest burst is 90 MB.
    constexpr double max_ratio = 32;
    checked_samples_per_symbol(samp_rate, symbol_rate);
    // Past half the sample rate the search would only repeat itself.
    const double ratio = std::min(max_freq_offset, samp_rate / 2) / symbol_rate;
    if (!(ratio >= 0 && ratio <= max_ratio))
        throw std::invalid_argument(
            fmt::format("max_freq_offset ({}) must be 0 to {} times symbol_rate ({})",
                        max_freq_offset, max_ratio, symbol_rate));
    return {ratio,
            std::clamp(max_drift_hz_per_s / squared(symbol_rate), least_max_drift, most_max_drift),
            std::clamp(max_echo_s * symbol_rate, least_max_echo, most_max_echo)};
}

double decibels(double ratio)
{
    constexpr double least = 1e-3, most = 1e6;
    return 10 * std::log10(ratio > least ? std::min(ratio, most) : least);
}

} // namespace

RateReceiver::RateReceiver(double samp_rate, double symbol_rate, double max_freq_offset)
    : symbol_rate_(symbol_rate), range_(checked_range(samp_rate, symbol_rate, max_freq_offset)),
      front_end_(samp_rate / symbol_rate, range_.max_offset + half_bandwidth),
      stream_(front_end_.samples_per_symbol()), arrivals_(stream_, range_.max_echo),
      allowance_(max_allowance)
{
    // Silence before the first sample lets a burst begin there.
    stream_.samples.resize(2 * pulse_reach * stream_.samples_per_symbol);
    stream_.start = -static_cast<double>(stream_.samples.size());
    demodulators_.push_back(std::make_unique<steady::SteadyDemodulator>(stream_, range_));
    demodulators_.push_back(std::make_unique<piloted::PilotedDemodulator>(
        stream_, range_, std::vector{&piloted::robust(), &piloted::fast()}));
}

std::vector<Event> RateReceiver::receive(const Sample* samples, std::size_t count)
{
    const double input_per_symbol = stream_.samples_per_symbol * front_end_.decimation();
    const std::size_t slice = slice_symbols * input_per_symbol;
    std::vector<Event> events;
    for (std::size_t done = 0; done < count; done += slice) {
        const std::size_t taken = std::min(slice, count - done);
        allowance_ =
            std::min(allowance_ + allowance_per_symbol * taken / input_per_symbol, max_allowance);
        front_end_.process(samples + done, taken, stream_.samples);
        for (const auto& demodulator : demodulators_)
            for (const Detection& detection : demodulator->search(stream_))
                arrivals_.admit(detection, *demodulator);
        report_busy(events);
        read_ended(events);
        report_busy(events);
        forget_old_samples();
    }
    return events;
}

void RateReceiver::read_ended(std::vector<Event>& events)
{
    while (const std::optional<Arrival> arrival = arrivals_.take_ended())
        if (std::optional<ReceivedBurst> burst = read(*arrival))
            events.emplace_back(std::move(*burst));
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
                         std::move(result.symbols)};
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

void RateReceiver::report_busy(std::vector<Event>& events)
{
    const Detection* const on_air = arrivals_.find_on_air();
    if (busy_ == (on_air != nullptr))
        return;
    busy_ = !busy_;
    BusyChange change{
        busy_, busy_, input_sample(on_air ? on_air->position.start : stream_.end()), {}};
    if (on_air) {
        const double centre = on_air->position.frequency_heard();
        change.bands = {
            {(centre - half_bandwidth) * symbol_rate_, (centre + half_bandwidth) * symbol_rate_}};
    }
    events.emplace_back(std::move(change));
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
    return std::llround(std::max(0.0, place) * front_end_.decimation());
}

} // namespace nlc::modem
