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
// A period of a sound card's buffer. An SDR's rates are too high for it.
constexpr double max_slip_s = 0.022, most_max_slip = 40;
// What a matched filter reads before a burst's start, with room for echoes and corrections.
constexpr double history_symbols = 2 * pulse_reach + std::max(most_max_echo, most_max_slip) + 2;

// Bounds the work that a flood of headers can cause: bursts that are doubtful or seem cut off are
// read only at this many times the air's own pace, or more in a search that has room for several
// bursts. Enough is saved up for two of the longest.
constexpr double allowance_per_symbol = 2, max_allowance = 250'000;
// Long ones leave this much, so that short ones always get their turn.
constexpr double short_burst_symbols = 4000, allowance_for_short_bursts = 20'000;

// A failure with a header that is less than clear is reported if it has this much, and a body, and
// no interference can have made those.
constexpr double min_reported_evidence = 24;

// The longest header, with room: a disturbance can hide a burst that starts so many symbols away.
constexpr double disturbed_symbols = 600;
// No interference looks this much like a header.
constexpr double min_undisturbed_match = 0.6;
// A transmitter's time-out. At a slow rate, the longest burst would hold two hours of samples.
constexpr double max_unasked_burst_s = 600;
// Es/N0. Above this no interference has been in the way, and weighting would only blur the burst.
constexpr double min_clean_snr = 30;
// In SNR. Interference on half of a burst's band leaves the two readings alike.
constexpr double min_swapped_advantage = 1.26;

/// Silence before the first sample lets a burst begin there.
Stream silent_stream(double samples_per_symbol)
{
    Stream stream(samples_per_symbol);
    stream.samples.resize(2 * pulse_reach * samples_per_symbol);
    stream.start = -static_cast<double>(stream.samples.size());
    return stream;
}

SearchRange range_of(const RateSearch& search)
{
    const double symbol_rate = search.symbol_rate;
    return {search.max_freq_offset / symbol_rate,
            std::clamp(max_drift_hz_per_s / squared(symbol_rate), least_max_drift, most_max_drift),
            std::clamp(max_echo_s * symbol_rate, least_max_echo, most_max_echo),
            std::min(max_slip_s * symbol_rate, most_max_slip)};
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
    : symbol_rate_(search.symbol_rate), is_given_(search.is_given), range_(range_of(search)),
      filter_(samp_rate / symbol_rate_, search.max_decimation(samp_rate)),
      stream_(silent_stream(samp_rate / symbol_rate_ / filter_.decimation())),
      front_end_(stream_.samples_per_symbol),
      weighted_(stream_, symbol_rate_, range_.max_offset + 0.5),
      demodulators_(demodulators_for(stream_)),
      arrivals_(stream_, std::max(range_.max_echo, range_.max_slip)), allowance_(max_allowance)
{
}

RateReceiver::Demodulators RateReceiver::demodulators_for(const Stream& stream) const
{
    Demodulators all;
    all.push_back(std::make_unique<steady::SteadyDemodulator>(stream, range_));
    all.push_back(std::make_unique<piloted::PilotedDemodulator>(
        stream, range_, std::vector{&piloted::robust(), &piloted::fast(), &piloted::brief()},
        turbo::waveforms()));
    return all;
}

void RateReceiver::search(const Sample* samples, std::size_t count)
{
    forget_old_samples();
    const Samples& narrowed = filter_.process(samples, count);
    const double symbols = narrowed.size() / stream_.samples_per_symbol;
    allowance_ =
        std::min(allowance_ + allowance_per_symbol * symbols * std::max(1.0, range_.max_offset),
                 max_allowance);
    front_end_.process(narrowed.data(), narrowed.size(), stream_.samples);
    weighted_.process(narrowed);
    if (!is_given_) {
        search_weighted(demodulators_);
        return;
    }
    for (const auto& demodulator : demodulators_)
        for (Detection& detection : demodulator->search(stream_)) {
            // Evidence is reckoned for white noise. Under interference the second search decides.
            if (!second_searchers_.empty()) {
                if (!detection.clear)
                    continue;
                detection.clear = detection.match > min_undisturbed_match;
            }
            arrivals_.admit(detection, *demodulator);
        }

    const double undisturbed = weighted_.searched().end() - weighted_.last_interference();
    if (undisturbed > disturbed_symbols * stream_.samples_per_symbol)
        second_searchers_.clear();
    else if (second_searchers_.empty())
        second_searchers_ = demodulators_for(weighted_.searched());
    search_weighted(second_searchers_);
}

void RateReceiver::search_weighted(const Demodulators& searchers)
{
    for (std::size_t i = 0; i < searchers.size(); ++i)
        for (const Detection& found : searchers[i]->search(weighted_.searched())) {
            if (!is_given_ && found.waveform->symbol_count(found.payload_bytes) >
                                  max_unasked_burst_s * symbol_rate_)
                continue;
            // The weights hide how strong a burst is, and bursts are told from their spurs by that.
            Detection detection = demodulators_[i]->measure(stream_, found);
            const double signal_power = detection.signal_power();
            detection.match = std::max(detection.match, found.match);
            detection.power = signal_power / detection.match;
            arrivals_.admit(detection, *demodulators_[i]);
        }
}

/// Reads a burst as it came, and then through each weighting until one yields its payload. The best
/// SNR is the one that tells what the path can carry.
DecodeResult RateReceiver::demodulate(const Arrival& arrival)
{
    Demodulator& demodulator = *arrival.demodulator;
    DecodeResult best = demodulator.read(stream_, arrival.detection);
    if (best.payload && best.snr > min_clean_snr)
        return best;
    for (std::size_t weighting = 0; weighting < WeightedStream::weightings; ++weighting) {
        // A burst that was cut off has nothing more to give.
        if (arrival.cut_off)
            break;
        const std::optional<Excerpt> excerpt = weighted_.excerpt(arrival.detection, weighting);
        if (!excerpt || !can_afford(arrival))
            break;
        DecodeResult result = demodulator.read(
            excerpt->stream, demodulator.measure(excerpt->stream, excerpt->detection));
        result.frequency += excerpt->frequency;
        if (is_better(result, best))
            best = std::move(result);
        if (best.payload || !(best.has_body || arrival.is_promising()))
            break;
    }
    return best;
}

std::vector<ReceivedBurst> RateReceiver::read_ended()
{
    std::vector<ReceivedBurst> bursts;
    while (const std::optional<Arrival> arrival = arrivals_.take_ended())
        if (std::optional<ReceivedBurst> burst = read(*arrival))
            bursts.push_back(std::move(*burst));
    return bursts;
}

/// BPSK with I and Q swapped is the same as upright BPSK half a symbol rate away, but for the part
/// of its band that the filter then misses. So a burst is swapped only if it reads better that way.
void RateReceiver::prefer_upright(Arrival& arrival, DecodeResult& result)
{
    const Position mirrored = arrival.detection.position;
    for (const double shift : {-0.5, 0.5}) {
        Arrival twin = arrival;
        twin.detection.position = {mirrored.start, shift - mirrored.frequency, -mirrored.drift};
        twin.detection = twin.demodulator->measure(stream_, twin.detection);
        DecodeResult upright = demodulate(twin);
        const double margin = arrival.detection.position.mirrored ? min_swapped_advantage : 1;
        if (upright.payload && (!result.payload || upright.snr * margin > result.snr)) {
            arrival = twin;
            result = std::move(upright);
        }
    }
}

std::optional<ReceivedBurst> RateReceiver::read(Arrival arrival)
{
    const Detection& detection = arrival.detection;
    DecodeResult result;
    if (can_afford(arrival)) {
        result = demodulate(arrival);
        if (detection.position.mirrored)
            prefer_upright(arrival, result);
    }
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
        const bool is_quiet = weighted_.last_interference() < detection.position.start;
        const bool was_a_burst = detection.clear || (is_quiet && result.has_body &&
                                                     detection.evidence >= min_reported_evidence);
        if (arrival.shadowed || !was_a_burst)
            return std::nullopt;
        arrivals_.note_failed(arrival);
    }
    const bool is_swapped = result.payload && detection.position.mirrored;
    return ReceivedBurst{std::move(result.payload),
                         detection.waveform->name(),
                         detection.payload_bytes,
                         symbol_rate_,
                         decibels(result.snr),
                         result.frequency * symbol_rate_,
                         result.frequency * symbol_rate_,
                         input_sample(detection.position.start),
                         copies,
                         is_swapped,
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
    const double per_symbol = stream_.samples_per_symbol;
    double searched_to = weighted_.searched().end() - disturbed_symbols * per_symbol;
    for (const Demodulators* const searchers : {&demodulators_, &second_searchers_})
        for (const auto& searcher : *searchers)
            searched_to = std::min(searched_to, searcher->searched_to());
    const double oldest = std::min(searched_to, arrivals_.oldest_start());
    stream_.forget_before(oldest - history_symbols * per_symbol);
    weighted_.forget_before(searched_to - history_symbols * per_symbol, oldest);
}

std::uint64_t RateReceiver::input_sample(double place) const
{
    return std::llround(std::max(0.0, place) * filter_.decimation());
}

} // namespace nlc::modem
