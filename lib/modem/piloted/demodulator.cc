#include "modem/piloted/demodulator.h"

#include "modem/common/retiming.h"
#include "modem/piloted/equaliser.h"
#include "modem/piloted/header_reader.h"
#include "modem/piloted/synchroniser.h"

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
// Most headers under both of these are noise, and not worth a search for slips.
constexpr double min_retimed_evidence = 20, min_retimed_match = 0.4;
// What half of the shortest span gives, with little noise.
constexpr double min_half_span_evidence = 10;

} // namespace

PilotedDemodulator::PilotedDemodulator(const Stream& stream, const SearchRange& range,
                                       const std::vector<const PilotedWaveform*>& waveforms,
                                       Guests guests)
    : range_(range), guests_(std::move(guests)), detector_(stream, range, waveforms)
{
}

std::vector<Detection> PilotedDemodulator::search(const Stream& stream)
{
    for (const Candidate& candidate : detector_.search(stream))
        candidates_.push_back(candidate);

    std::vector<Detection> detections;
    std::vector<Candidate> waiting;
    for (const Candidate& candidate : candidates_) {
        const double needed = candidate.waveform->span() + late_symbols + 1;
        if (stream.end_of(candidate.position, needed) > stream.end())
            waiting.push_back(candidate);
        else if (!is_echo(stream, candidate))
            for (const Detection& detection : headers_of(stream, candidate)) {
                detections.push_back(detection);
                if (detection.clear)
                    last_clear_ = candidate;
            }
    }
    candidates_ = std::move(waiting);
    return detections;
}

/// A slip in the middle of a span leaves a candidate half of its pilots, and half of the length.
std::vector<Detection> PilotedDemodulator::headers_of(const Stream& stream,
                                                      const Candidate& candidate)
{
    std::vector<Detection> detections = read_header(stream, candidate, range_, guests_);
    const bool is_clear = !detections.empty() && detections.front().clear;
    if (!is_clear && candidate.fit.evidence >= min_half_span_evidence)
        if (const std::optional<Detection> joined =
                read_slipped_header(stream, candidate, range_, guests_, fitter_))
            detections.push_back(*joined);
    return detections;
}

/// Whether this is a weaker path of a burst whose header has been read.
bool PilotedDemodulator::is_echo(const Stream& stream, const Candidate& candidate) const
{
    if (!last_clear_ || last_clear_->waveform != candidate.waveform)
        return false;
    const Position &first = last_clear_->position, &second = candidate.position;
    return std::abs(second.start - first.start) < range_.max_echo * stream.samples_per_symbol &&
           std::abs(second.frequency - first.frequency) < half_bandwidth &&
           candidate.strength < last_clear_->strength;
}

double PilotedDemodulator::searched_to() const
{
    double oldest = detector_.searched_to();
    for (const Candidate& candidate : candidates_)
        oldest = std::min(oldest, candidate.position.start);
    return oldest;
}

Detection PilotedDemodulator::measure(const Stream& stream, Detection detection) const
{
    return measure_header(stream, detection, range_);
}

DecodeResult PilotedDemodulator::read(const Stream& stream, const Detection& detection)
{
    DecodeResult result = decode(stream, detection);
    if (result.payload ||
        (detection.evidence < min_retimed_evidence && detection.match < min_retimed_match))
        return result;
    const PilotedWaveform& waveform = span_of(*detection.waveform);
    const auto* const guest = dynamic_cast<const Guest*>(detection.waveform);
    const Samples known =
        guest ? guest->known_symbols(detection.payload_bytes)
              : waveform.beliefs(Layout(waveform, detection.payload_bytes).known()).means;
    const std::optional<Excerpt> excerpt =
        retimed(stream, detection, known, range_.max_slip, waveform.span());
    if (!excerpt)
        return result;
    DecodeResult retried = decode(excerpt->stream, excerpt->detection);
    retried.frequency =
        excerpt->frequency + (detection.position.mirrored ? -1 : 1) * retried.frequency;
    return is_better(retried, result) ? retried : result;
}

/// Turbo equalisation: the equaliser and the decoder exchange soft bits.
DecodeResult PilotedDemodulator::decode(const Stream& stream, const Detection& detection)
{
    if (const auto* const guest = dynamic_cast<const Guest*>(detection.waveform))
        return guest->demodulate(stream, detection, range_, fitter_);
    const auto& waveform = static_cast<const PilotedWaveform&>(*detection.waveform);
    const PayloadCode& code = waveform.code();
    const Layout layout(waveform, detection.payload_bytes);
    Samples sent = waveform.beliefs(layout.known()).means;
    Synchronised synchronised = synchronise(stream, detection, sent, range_, fitter_);
    Equaliser equaliser(waveform, std::move(synchronised.grid), synchronised.spread);

    DecodeResult result;
    SoftBits prior = layout.known();
    double best = 0;
    for (int pass = 0; pass < max_passes; ++pass) {
        SoftBits soft = layout.coded_of(equaliser.equalise(prior));
        // The decoder's wrong guesses would make a failed burst read low.
        result.snr = std::max(result.snr, equaliser.snr());
        const double now = reliability(soft) * code.outputs();
        if (!(now >= min_kept_reliability))
            break;
        result.payload = code.decode(soft, short_list);
        const bool is_last = result.payload || now < min_iterated_reliability ||
                             (pass > 1 && now < best + min_progress);
        if (!is_last)
            prior = layout.with_coded(code.extrinsic(soft), feedback_scale);
        if (now > best) {
            best = now;
            result.soft = std::move(soft);
        }
        if (is_last)
            break;
    }
    if (!result.payload && best >= min_listed_reliability)
        result.payload = code.decode(result.soft, full_list);
    if (result.payload) {
        sent = waveform.symbols(*result.payload);
        equaliser.learn(sent);
        result.snr = equaliser.snr();
    }

    result.is_fading = equaliser.is_fading(sent);
    result.has_body = best >= min_iterated_reliability;
    result.symbols = equaliser.symbols();
    const double frequency = synchronised.frequency + equaliser.frequency();
    result.frequency = detection.position.mirrored ? -frequency : frequency;
    return result;
}

} // namespace nlc::modem::piloted
