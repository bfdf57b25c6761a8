#include "modem/piloted/listener.h"

#include "modem/piloted/equaliser.h"
#include "modem/piloted/follower.h"
#include "modem/piloted/header_reader.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::piloted {
namespace {

constexpr int max_passes = 8;
// The decoder's max-log ratios are too sure of themselves by about this.
constexpr float feedback_scale = 0.7f;
// A pass that makes the bits less than this much more reliable is the last.
constexpr double min_progress = 0.004;
// Reliabilities, as multiples of the code's rate. Under these no repeat helps, no further pass,
// and no list.
constexpr double min_kept_reliability = 0.3, min_iterated_reliability = 0.6,
                 min_listed_reliability = 0.9;

} // namespace

PilotedListener::PilotedListener(const Stream& stream, const SearchRange& range,
                                 const std::vector<const PilotedWaveform*>& waveforms)
    : range_(range), detector_(stream, range, waveforms)
{
}

std::vector<Sighting> PilotedListener::search(const Stream& stream)
{
    for (const Candidate& candidate : detector_.search(stream))
        candidates_.push_back(candidate);

    std::vector<Sighting> sightings;
    std::vector<Candidate> waiting;
    for (const Candidate& candidate : candidates_) {
        const double needed = candidate.waveform->span() + late_symbols + 1;
        if (stream.end_of(candidate.position, needed) > stream.end())
            waiting.push_back(candidate);
        else if (!is_echo(stream, candidate))
            for (const Sighting& sighting : read_header(stream, candidate, range_)) {
                sightings.push_back(sighting);
                if (sighting.clear)
                    last_clear_ = candidate;
            }
    }
    candidates_ = std::move(waiting);
    return sightings;
}

/// Whether this is a weaker path of a burst whose header has been read.
bool PilotedListener::is_echo(const Stream& stream, const Candidate& candidate) const
{
    if (!last_clear_ || last_clear_->waveform != candidate.waveform)
        return false;
    const Position &first = last_clear_->position, &second = candidate.position;
    return std::abs(second.start - first.start) < range_.max_echo * stream.samples_per_symbol &&
           std::abs(second.frequency - first.frequency) < half_bandwidth &&
           candidate.strength < last_clear_->strength;
}

double PilotedListener::searched_to() const
{
    double oldest = detector_.searched_to();
    for (const Candidate& candidate : candidates_)
        oldest = std::min(oldest, candidate.position.start);
    return oldest;
}

/// The equaliser and the decoder take turns, each with what the other has just learnt.
Reading PilotedListener::read(const Stream& stream, const Sighting& sighting)
{
    const auto& waveform = static_cast<const PilotedWaveform&>(*sighting.waveform);
    const PayloadCode& code = waveform.code();
    const Layout layout(waveform, sighting.payload_bytes);
    Followed followed =
        follow(stream, sighting, waveform.beliefs(layout.known()).means, range_, fitter_);
    Equaliser equaliser(waveform, std::move(followed.grid), followed.spread);

    Reading reading;
    SoftBits prior = layout.known();
    double best = 0;
    for (int pass = 0; pass < max_passes; ++pass) {
        SoftBits soft = layout.coded_of(equaliser.equalise(prior));
        const double now = reliability(soft) * code.outputs();
        if (!(now >= min_kept_reliability))
            break;
        reading.payload = code.decode(soft, short_list);
        const bool is_last = reading.payload || now < min_iterated_reliability ||
                             (pass > 1 && now < best + min_progress);
        if (!is_last)
            prior = layout.with_coded(code.extrinsic(soft), feedback_scale);
        if (now > best) {
            best = now;
            reading.soft = std::move(soft);
        }
        if (is_last)
            break;
    }
    if (!reading.payload && best >= min_listed_reliability)
        reading.payload = code.decode(reading.soft, full_list);
    if (reading.payload)
        equaliser.learn(waveform.symbols(*reading.payload));

    reading.has_body = best >= min_iterated_reliability;
    reading.symbols = equaliser.symbols();
    reading.snr = equaliser.snr();
    const double frequency = followed.frequency + equaliser.frequency();
    reading.frequency = sighting.position.mirrored ? -frequency : frequency;
    return reading;
}

} // namespace nlc::modem::piloted
