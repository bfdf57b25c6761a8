#include "modem/arrivals.h"

#include "modem/common/matched_filter.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nlc::modem {
namespace {

// More headers than fit, end to end, in the longest burst.
constexpr std::size_t max_waiting = 1024;
constexpr std::size_t max_past = 32;
// A long payload needs a stronger signal than a faint header tells of, and costs much to try.
constexpr std::size_t long_payload_bytes = 128;
constexpr double min_long_evidence = 28;
// In symbol rates: a burst can be detected this far from its frequency, and reaches this far.
constexpr double same_burst_gap = 0.6, same_band_gap = 2 * half_bandwidth;
// A radio's image of a burst is weaker than this.
constexpr double max_image_share = 0.01;
// A filter a symbol rate away hears 4% of a burst, and its alias there.
constexpr double max_alias_share = 0.1, max_alias_gap = 1.15;
// Of the whole stream's power. No splatter is stronger.
constexpr double faint_share = 1e-3;
// A signal's presence is measured this often, over this many symbols: longer than most fades.
constexpr double check_step_symbols = 256, checked_symbols = 1024;

template <typename List, typename Test>
void erase_where(List& list, Test test)
{
    list.erase(std::remove_if(list.begin(), list.end(), test), list.end());
}

bool have_one_host(const Detection& a, const Detection& b)
{
    return &a.waveform->host() == &b.waveform->host();
}

/// Which of two detections of one burst to read.
bool is_better(const Detection& a, const Detection& b)
{
    if (a.clear != b.clear)
        return a.clear;
    return a.evidence > b.evidence;
}

} // namespace

Arrivals::Arrivals(const Stream& stream, double max_lag)
    : stream_(stream), together_symbols_(std::max(2.0 * pulse_reach, max_lag) + 2)
{
}

double Arrivals::lag(const Detection& later, const Detection& earlier) const
{
    return (later.position.start - earlier.position.start) / stream_.samples_per_symbol;
}

/// At the start of `a`.
double Arrivals::frequency_gap(const Detection& a, const Detection& b) const
{
    return std::abs(a.position.frequency_heard() - b.position.frequency_heard(lag(a, b)));
}

bool Arrivals::start_together(const Detection& a, const Detection& b) const
{
    return std::abs(lag(a, b)) < together_symbols_;
}

/// Whether most of the header of `inner` is heard through `outer`.
bool Arrivals::starts_within(const Detection& inner, const Detection& outer) const
{
    constexpr double least_overlap = 48;
    return lag(inner, outer) > -together_symbols_ &&
           lag(inner, outer) < outer.waveform->symbol_count(outer.payload_bytes) - least_overlap &&
           frequency_gap(inner, outer) < same_band_gap;
}

bool Arrivals::is_same_burst(const Detection& a, const Detection& b) const
{
    return a.waveform == b.waveform && a.payload_bytes == b.payload_bytes && start_together(a, b) &&
           frequency_gap(a, b) < same_burst_gap;
}

/// Whether `detection`, which starts with `source`, is weak enough to be its image or splatter.
bool Arrivals::is_spur_of(const Detection& detection, const Detection& source) const
{
    if (frequency_gap(detection, source) < max_alias_gap)
        return detection.power < max_alias_share * source.power;
    const bool is_image = detection.position.mirrored != source.position.mirrored;
    return detection.power < (is_image ? max_image_share : max_splatter_share) * source.power;
}

/// Whether `detection` may be only `source` again: misread, or its symbols resembling a header.
bool Arrivals::may_come_from(const Detection& detection, const Detection& source) const
{
    if (start_together(detection, source) && is_spur_of(detection, source))
        return true;
    if (start_together(detection, source) && have_one_host(detection, source))
        return frequency_gap(detection, source) < same_band_gap &&
               detection.evidence < source.evidence && !is_spur_of(source, detection);
    const bool overlaps = starts_within(detection, source) || starts_within(source, detection);
    return overlaps && detection.evidence < source.evidence / 2;
}

bool Arrivals::is_ruled_out(const Detection& detection, const Detection& delivered) const
{
    if (start_together(detection, delivered) && have_one_host(detection, delivered))
        return frequency_gap(detection, delivered) < same_burst_gap ||
               (detection.payload_bytes == delivered.payload_bytes &&
                is_spur_of(detection, delivered));
    // A long burst may begin under the end of a short one, and still be corrected.
    return starts_within(detection, delivered) && !detection.clear &&
           frequency_gap(detection, delivered) < same_burst_gap &&
           detection.signal_power() < delivered.signal_power();
}

/// Whether something is on the air that is strong enough to have made this header.
bool Arrivals::may_be_spur(const Detection& detection) const
{
    constexpr std::size_t symbols = 32;
    const Position& position = detection.position;
    for (const double shift : {-1, 1}) {
        const MatchedFilter beside(stream_, {position.start, position.frequency_heard() + shift},
                                   symbols, 2 * symbols);
        if (detection.power < 2 * max_alias_share * mean_power(beside.from(symbols, symbols)))
            return true;
    }
    const double per_symbol = stream_.samples_per_symbol;
    const auto index = [&](double time) {
        return static_cast<std::size_t>(std::clamp<double>(
            position.start + time * per_symbol - stream_.start, 0, stream_.samples.size()));
    };
    const double power =
        mean_power(stream_.samples.data() + index(0), index(2 * symbols) - index(0));
    return detection.power < faint_share * squared(per_symbol) * power;
}

/// The cut ends of a burst's pulses repeat its symbols, and the early copy is detected first.
bool Arrivals::awaits_original(const Arrival& arrival) const
{
    return stream_.end() < arrival.held_until &&
           arrival.demodulator->searched_to() <
               arrival.detection.position.start + (pulse_reach + 1) * stream_.samples_per_symbol;
}

void Arrivals::admit(const Detection& detection, Demodulator& demodulator)
{
    if (!detection.clear && detection.evidence < min_long_evidence &&
        detection.payload_bytes > long_payload_bytes)
        return;
    Arrival arrival{detection, &demodulator};
    if (may_be_spur(detection))
        arrival.held_until =
            stream_.end() + (pulse_reach + demodulator.search_step()) * stream_.samples_per_symbol;
    arrival.next_check = stream_.end_of(detection.position, checked_symbols);
    for (const Past& past : past_) {
        if (past.payload ? is_ruled_out(detection, past.detection)
                         : is_same_burst(detection, past.detection))
            return;
        arrival.shadowed |= may_come_from(detection, past.detection);
    }
    const auto is_same = [&](const Arrival& other) {
        return is_same_burst(detection, other.detection);
    };
    if (std::any_of(waiting_.begin(), waiting_.end(), [&](const Arrival& other) {
            return is_same(other) && !is_better(detection, other.detection);
        }))
        return;
    erase_where(waiting_, is_same);

    for (Arrival& other : waiting_) {
        if (other.on_air && !other.cut_off && may_come_from(detection, other.detection))
            arrival.shadowed = true;
        other.shadowed |= may_come_from(other.detection, detection) &&
                          lag(other.detection, detection) > -together_symbols_;
    }
    // A clear header on a burst's own frequency means that the burst is over, or drowned.
    for (Arrival& other : waiting_)
        other.cut_off |= arrival.is_promising() &&
                         lag(detection, other.detection) > together_symbols_ &&
                         starts_within(detection, other.detection) &&
                         frequency_gap(detection, other.detection) < same_burst_gap / 2 &&
                         detection.power < 2 * other.detection.power;

    const auto ends_later = [&](const Arrival& other) {
        return other.detection.end > detection.end;
    };
    waiting_.insert(std::find_if(waiting_.begin(), waiting_.end(), ends_later), arrival);
    if (waiting_.size() > max_waiting)
        waiting_.erase(std::min_element(waiting_.begin(), waiting_.end(),
                                        [](const Arrival& a, const Arrival& b) {
                                            return a.detection.evidence < b.detection.evidence;
                                        }));
}

std::optional<Arrival> Arrivals::take_ended()
{
    for (auto first = waiting_.begin();
         first != waiting_.end() && first->detection.end <= stream_.end(); ++first) {
        // A radio's image of a burst ends with it, and must not be delivered in its place.
        const auto is_original = [&](const Arrival& other) {
            return start_together(first->detection, other.detection) &&
                   first->detection.waveform == other.detection.waveform &&
                   first->detection.payload_bytes == other.detection.payload_bytes &&
                   other.detection.power > first->detection.power;
        };
        if (awaits_original(*first) || std::any_of(waiting_.begin(), waiting_.end(), is_original))
            continue;
        const Arrival arrival = *first;
        waiting_.erase(first);
        return arrival;
    }
    return std::nullopt;
}

bool Arrivals::note_delivered(const Detection& detection, const Payload& payload)
{
    // No station can repeat itself before it has finished.
    const double shortest_repeat = detection.waveform->symbol_count(payload.size()) / 2.0;
    const bool is_new = std::none_of(past_.begin(), past_.end(), [&](const Past& past) {
        return past.payload == payload &&
               std::abs(lag(detection, past.detection)) < shortest_repeat;
    });
    erase_where(waiting_,
                [&](const Arrival& other) { return is_ruled_out(other.detection, detection); });
    for (Arrival& other : waiting_) {
        // A burst that was still there would have drowned one that is no stronger.
        other.cut_off |= starts_within(detection, other.detection) &&
                         frequency_gap(detection, other.detection) < same_burst_gap / 2 &&
                         detection.signal_power() < other.detection.signal_power() / 2;
        other.shadowed |=
            starts_within(other.detection, detection) && may_come_from(other.detection, detection);
    }
    remember({detection, payload});
    return is_new;
}

void Arrivals::note_failed(const Arrival& arrival)
{
    if (arrival.on_air && !arrival.cut_off)
        remember({arrival.detection, std::nullopt});
}

void Arrivals::remember(Past past)
{
    past_.push_back(std::move(past));
    if (past_.size() > max_past)
        past_.pop_front();
}

std::vector<const Detection*> Arrivals::find_on_air()
{
    std::vector<const Detection*> found;
    for (Arrival& arrival : waiting_) {
        if (!arrival.detection.clear || arrival.shadowed || arrival.cut_off ||
            awaits_original(arrival))
            continue;
        while (arrival.next_check <= stream_.end())
            measure(arrival);
        if (arrival.on_air)
            found.push_back(&arrival.detection);
    }
    return found;
}

/// A burst is taken to have gone when the power at its frequency is back near the noise's.
void Arrivals::measure(Arrival& arrival) const
{
    const Detection& detection = arrival.detection;
    const double last =
        (arrival.next_check - detection.position.start) / stream_.samples_per_symbol - pulse_reach;
    const double first = last - checked_symbols;
    Position tuned{detection.position.start, detection.position.frequency_heard(last)};
    const double power =
        mean_power(MatchedFilter(stream_, tuned, first, last).from(first, checked_symbols / 2, 2));

    const double noise = detection.power - detection.signal_power();
    const double gone =
        std::min(1.4 * noise + detection.signal_power() / 32, 0.7 * detection.power);
    constexpr double hysteresis = 1.25;
    arrival.on_air = power > (arrival.on_air ? gone : hysteresis * gone);
    arrival.next_check += check_step_symbols * stream_.samples_per_symbol;
}

double Arrivals::oldest_start() const
{
    double oldest = std::numeric_limits<double>::infinity();
    for (const Arrival& arrival : waiting_)
        oldest = std::min(oldest, arrival.detection.position.start);
    return oldest;
}

} // namespace nlc::modem
