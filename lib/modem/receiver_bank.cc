#include "modem/receiver_bank.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Keeps the samples held, and the order of events, independent of how the caller cuts the stream.
constexpr double slice_symbols = 64;
// The filters' delay, and the wait for echoes.
constexpr double flush_symbols = 64;
constexpr std::size_t max_deliveries = 16;

bool is_slower(const RateSearch& a, const RateSearch& b) { return a.symbol_rate < b.symbol_rate; }

double fastest_rate(const std::vector<RateSearch>& searches)
{
    return std::max_element(searches.begin(), searches.end(), is_slower)->symbol_rate;
}

std::size_t shared_decimation(double samp_rate, const std::vector<RateSearch>& searches)
{
    std::size_t decimation = searches.front().max_decimation(samp_rate);
    for (const RateSearch& search : searches)
        decimation = std::min(decimation, search.max_decimation(samp_rate));
    return decimation;
}

/// The highest frequency that any burst can reach.
double reach_hz(const std::vector<RateSearch>& searches)
{
    double reach = 0;
    for (const RateSearch& search : searches)
        reach = std::max(reach, search.max_freq_offset + search.symbol_rate / 2);
    return reach;
}

/// A better reading of a header moves its burst a little, which is no news.
bool is_same_band(const Occupant& a, const Occupant& b)
{
    const double tolerance = (a.band.high - a.band.low) / 8;
    return std::abs(a.band.low - b.band.low) < tolerance &&
           std::abs(a.band.high - b.band.high) < tolerance;
}

} // namespace

ReceiverBank::ReceiverBank(double samp_rate, const std::vector<RateSearch>& searches,
                           const Band& channel)
    : samp_rate_(samp_rate), channel_(channel),
      filter_(samp_rate / fastest_rate(searches), shared_decimation(samp_rate, searches)),
      monitor_(samp_rate / filter_.decimation(), reach_hz(searches)),
      slice_samples_(slice_symbols * samp_rate / fastest_rate(searches)),
      flush_samples_(flush_symbols * samp_rate /
                     std::min_element(searches.begin(), searches.end(), is_slower)->symbol_rate)
{
    for (const RateSearch& search : searches)
        receivers_.emplace_back(samp_rate / filter_.decimation(), search);
}

std::vector<Event> ReceiverBank::receive(const Sample* samples, std::size_t count)
{
    std::vector<Event> events;
    for (std::size_t done = 0; done < count; done += slice_samples_) {
        const std::size_t taken = std::min(slice_samples_, count - done);
        const Samples& narrowed = filter_.process(samples + done, taken);
        position_ += taken;
        monitor_.process(narrowed);
        for (RateReceiver& receiver : receivers_)
            receiver.search(narrowed.data(), narrowed.size());
        report_busy(events);
        for (RateReceiver& receiver : receivers_)
            report_bursts(receiver, events);
        report_busy(events);
    }
    return events;
}

void ReceiverBank::report_bursts(RateReceiver& receiver, std::vector<Event>& events)
{
    for (ReceivedBurst& burst : receiver.read_ended()) {
        burst.position *= filter_.decimation();
        if (!is_duplicate(burst))
            events.emplace_back(std::move(burst));
    }
}

/// Two receivers whose rates are nearly alike both hear a burst.
bool ReceiverBank::is_duplicate(const ReceivedBurst& burst)
{
    constexpr double alike = 0.02;
    const auto is_same = [&](const Delivery& earlier) {
        const double rate_gap = std::abs(earlier.symbol_rate / burst.symbol_rate - 1);
        return rate_gap > 0 && rate_gap < alike && burst.position < earlier.middle &&
               (!burst.payload || burst.payload == earlier.payload);
    };
    if (std::any_of(deliveries_.begin(), deliveries_.end(), is_same))
        return true;
    if (burst.payload) {
        const double length = airtime(burst.payload_bytes, burst.mode, burst.symbol_rate);
        deliveries_.push_back(
            {*burst.payload, burst.symbol_rate, burst.position + length * samp_rate_ / 2});
        if (deliveries_.size() > max_deliveries)
            deliveries_.pop_front();
    }
    return false;
}

void ReceiverBank::report_busy(std::vector<Event>& events)
{
    std::vector<Occupant> now;
    for (RateReceiver& receiver : receivers_)
        for (const Occupant& occupant : receiver.on_air())
            now.push_back(occupant);
    std::sort(now.begin(), now.end(),
              [](const Occupant& a, const Occupant& b) { return a.band.low < b.band.low; });
    if (std::equal(now.begin(), now.end(), reported_.begin(), reported_.end(), is_same_band))
        return;

    BusyChange change{!now.empty(), false, position_, {}};
    for (const Occupant& occupant : now) {
        change.bands.push_back(occupant.band);
        change.channel_busy |= occupant.band.overlaps(channel_);
        const auto is_known = [&](const Occupant& old) { return is_same_band(occupant, old); };
        if (std::none_of(reported_.begin(), reported_.end(), is_known))
            change.position =
                std::min<std::uint64_t>(change.position, occupant.position * filter_.decimation());
    }
    reported_ = std::move(now);
    events.emplace_back(std::move(change));
}

bool ReceiverBank::is_occupied(const Band& band) const
{
    // A burst of ours can be heard well under the noise, where no spectrum shows it.
    const auto is_in_band = [&](const Occupant& occupant) { return occupant.band.overlaps(band); };
    return monitor_.has_signal(band) || std::any_of(reported_.begin(), reported_.end(), is_in_band);
}

Band ReceiverBank::quietest(double width) const
{
    return monitor_.quietest(width, (channel_.low + channel_.high) / 2);
}

} // namespace nlc::modem
