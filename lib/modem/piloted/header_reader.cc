#include "modem/piloted/header_reader.h"

#include "modem/common/length_code.h"
#include "modem/common/retiming.h"
#include "modem/piloted/equaliser.h"
#include "modem/piloted/synchroniser.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem::piloted {
namespace {

// All in nats. Of the pilots and the length together, then of the length alone.
constexpr double min_detection_evidence = 15, clear_detection_evidence = 30;
constexpr double min_length_evidence = 0.1, clear_length_evidence = 8;
// A length this clear can only have been read at the right frequency, or half a symbol rate off.
constexpr double sure_length_evidence = 24;
// Symbols. Most weak candidates are noise, and not worth a search for far echoes.
constexpr int near_margin = 3;
// What reading at the right frequency seldom adds to a guess.
constexpr double guess_shortfall = 1.5;
constexpr float certain_symbol = 1.5;
// A reading further behind the best is too seldom right to try.
constexpr double max_merit_gap = 3;
constexpr double mirror_penalty = 5;
// A guest needs a stronger signal than its host, so a doubtful header is likelier the host's.
constexpr double guest_penalty = 1;
// For the choice of a slip's place, size and phase.
constexpr double joined_span_penalty = 8;
// Half a symbol rate off, BPSK looks as it does with I and Q swapped. Only the burst's power
// through the filter tells them apart. That is weighted by its share, or a loud neighbour would
// decide.
constexpr double evidence_per_log_power = 15;

/// How well soft bits agree with a length's codeword, at any scale. `variance` is that of their
/// sum if they were noise.
double length_evidence(const SoftBits& soft, double variance, std::size_t payload_bytes)
{
    const Signs signs = encode_length(payload_bytes);
    const double sum = std::inner_product(soft.begin(), soft.end(), signs.begin(), 0.0);
    return (sum > 0 ? squared(sum) / (2 * variance) : 0) - negative_log_prior(payload_bytes);
}

double match_of(const Equaliser& equaliser)
{
    constexpr double min_match = 0.01, max_match = 0.999;
    return std::clamp(equaliser.signal_share(), min_match, max_match);
}

/// The length that symbols give.
struct LengthReading {
    Lengths lengths;
    double evidence, runner_up_evidence;
    const Waveform* waveform;
};

/// One way to read a candidate.
struct Hypothesis : LengthReading {
    Position position;
    double power, match;

    double merit() const
    {
        return evidence + evidence_per_log_power * std::log(power * squared(match)) -
               (position.mirrored ? mirror_penalty : 0);
    }
};

class HeaderReader {
public:
    HeaderReader(const Stream& stream, const Candidate& candidate, const SearchRange& range,
                 const Guests& guests)
        : stream_(stream), waveform_(*candidate.waveform), guests_(guests), layout_(waveform_),
          position_(candidate.position), spread_(candidate.fit.width),
          is_strong_(candidate.fit.evidence >= min_detection_evidence),
          margin_(is_strong_ ? echo_margin(range) : near_margin)
    {
        const Samples pilots = waveform_.beliefs(layout_.known()).means;
        const MatchedFilter filter(stream, position_, -1, pilots.size());
        position_.start += measure_delay(filter, pilots.data(), pilots.size(), spread_) *
                           stream.samples_per_symbol;
    }

    /// Tries the frequency that is `alias` times the pilots' rate from the candidate's.
    void try_alias(int alias)
    {
        Position position = position_;
        position.frequency += static_cast<double>(alias) / span_pilot_spacing;
        Equaliser equaliser(waveform_, read_grid(stream_, position, waveform_.span(), margin_),
                            spread_);
        if (!(equaliser.power() > 0))
            return;
        equaliser.equalise(layout_.known());
        const double match = match_of(equaliser);
        Samples weighted = equaliser.weighted();
        if (alias == 0)
            first_symbols_ = weighted;
        consider({length_in(weighted), position, equaliser.power(), match});
        if (!is_strong_ || (alias == 0 && is_settled()))
            return;
        for (Sample& symbol : weighted)
            symbol = std::conj(symbol);
        const Position mirrored{position.start, -position.frequency, -position.drift, true};
        consider({length_in(weighted), mirrored, equaliser.power(), match});
    }

    /// A cheap guess at an alias's evidence, from the symbols that alias 0 gave.
    double guess_evidence(int alias) const
    {
        Samples turned = first_symbols_;
        for (std::size_t place = 1; place < span_pilot_spacing; ++place) {
            const Sample turn = phasor(-2 * pi * alias * place / span_pilot_spacing);
            for (std::size_t i = place; i < turned.size(); i += span_pilot_spacing)
                turned[i] = times(turned[i], turn);
        }
        return length_in(turned).evidence;
    }

    bool is_strong() const { return is_strong_; }
    bool is_settled() const
    {
        return !tried_.empty() && tried_[0].evidence >= sure_length_evidence &&
               !tried_[0].position.mirrored;
    }
    /// The best first.
    const std::vector<Hypothesis>& tried() const { return tried_; }

private:
    LengthReading length_in(Samples weighted) const
    {
        const auto energy = [](const SoftBits& bits) {
            return std::inner_product(bits.begin(), bits.end(), bits.begin(), 0.0);
        };
        const SoftBits unlimited = layout_.length_of(waveform_.demap(weighted));
        // A symbol is no more than certain, or the peak of a fade would outvote the rest.
        for (Sample& symbol : weighted)
            if (const float power = std::norm(symbol); power > squared(certain_symbol))
                symbol *= certain_symbol / std::sqrt(power);
        const SoftBits soft = layout_.length_of(waveform_.demap(weighted));
        // Noise is as strong in quadrature, which makes the scale twice as sure.
        for (Sample& symbol : weighted)
            symbol = {-symbol.imag(), symbol.real()};
        const double variance =
            (energy(soft) + energy(layout_.length_of(waveform_.demap(weighted)))) / 2;
        if (!(variance > 0 && std::isfinite(variance)))
            return {{1, std::nullopt}, 0, 0, &waveform_};
        const auto read_as = [&](const Waveform& mode, std::uint64_t coset, double penalty) {
            const Lengths lengths = decode_length(with_coset(unlimited, coset));
            const auto evidence = [&](std::size_t bytes) {
                return length_evidence(with_coset(soft, coset), variance, bytes) - penalty;
            };
            return LengthReading{lengths, evidence(lengths.likeliest),
                                 lengths.runner_up ? evidence(*lengths.runner_up) : 0, &mode};
        };
        LengthReading best = read_as(waveform_, 0, 0);
        for (const Guest* const guest : guests_)
            if (is_strong_ && &guest->host() == &waveform_ && best.evidence < sure_length_evidence)
                if (const LengthReading other = read_as(*guest, guest->coset(), guest_penalty);
                    other.evidence > best.evidence)
                    best = other;
        return best;
    }

    void consider(const Hypothesis& hypothesis)
    {
        const auto is_worse = [&](const Hypothesis& other) {
            return other.merit() < hypothesis.merit();
        };
        tried_.insert(std::find_if(tried_.begin(), tried_.end(), is_worse), hypothesis);
    }

    const Stream& stream_;
    const PilotedWaveform& waveform_;
    const Guests& guests_;
    Layout layout_;
    Position position_;
    double spread_;
    bool is_strong_;
    int margin_;
    Samples first_symbols_;
    std::vector<Hypothesis> tried_;
};

} // namespace

std::vector<Detection> read_header(const Stream& stream, const Candidate& candidate,
                                   const SearchRange& range, const Guests& guests)
{
    HeaderReader reader(stream, candidate, range, guests);
    const std::vector<Hypothesis>& tried = reader.tried();
    reader.try_alias(0);
    if (tried.empty())
        return {};
    const double needed =
        std::max(min_detection_evidence - candidate.fit.evidence, min_length_evidence);
    const bool is_settled = reader.is_settled();
    // An echo can dull the middle of the band so much that the detector picks its very edge.
    for (const int alias : {-1, 1, -2, 2}) {
        if (is_settled || (std::abs(alias) == 2 && !reader.is_strong()))
            break;
        // The guess does not hold through I and Q swapped, nor through the filter's edge.
        const bool is_unexplained = candidate.fit.evidence >= clear_detection_evidence;
        if (is_unexplained || reader.guess_evidence(alias) + guess_shortfall >=
                                  std::max(needed, tried[0].evidence - max_merit_gap))
            reader.try_alias(alias);
    }

    std::vector<Detection> detections;
    const auto add = [&](const Hypothesis& read, std::size_t bytes, double of_length) {
        const double evidence = candidate.fit.evidence + of_length;
        const auto is_as_long = [&](const Detection& other) {
            return other.waveform == read.waveform && other.payload_bytes == bytes;
        };
        if (evidence < min_detection_evidence || of_length < min_length_evidence ||
            std::any_of(detections.begin(), detections.end(), is_as_long))
            return;
        const double symbols = read.waveform->symbol_count(bytes) + late_symbols;
        const bool clear = detections.empty() && evidence >= clear_detection_evidence &&
                           of_length >= clear_length_evidence;
        detections.push_back({read.waveform, read.position, bytes,
                              stream.end_of(read.position, symbols), read.power, read.match,
                              evidence, clear, candidate.fit.width});
    };
    for (const Hypothesis& read : tried) {
        if (read.merit() < tried[0].merit() - max_merit_gap)
            break;
        add(read, read.lengths.likeliest, read.evidence);
        if (read.lengths.runner_up)
            add(read, *read.lengths.runner_up, read.runner_up_evidence);
    }
    return detections;
}

std::optional<Detection> read_slipped_header(const Stream& stream, const Candidate& candidate,
                                             const SearchRange& range, const Guests& guests,
                                             DopplerFitter& fitter)
{
    const PilotedWaveform& waveform = *candidate.waveform;
    const Samples pilots = waveform.beliefs(Layout(waveform).known()).means;
    const std::optional<Excerpt> excerpt =
        retimed(stream, {&waveform, candidate.position}, pilots, range.max_slip, waveform.span());
    if (!excerpt)
        return std::nullopt;
    Candidate joined = candidate;
    joined.position = excerpt->detection.position;
    Samples series = MatchedFilter(excerpt->stream, joined.position, 0, waveform.span())
                         .from(0, waveform.span() / span_pilot_spacing, span_pilot_spacing);
    for (std::size_t i = 0; i < series.size(); ++i)
        series[i] *= std::conj(pilots[i * span_pilot_spacing]);
    // Half of a span gives its frequency this well, in cycles a symbol.
    constexpr double max_error = 0.01;
    joined.fit = fitter.fit(series, {span_pilot_spacing, max_error, 2 * max_error, 0});
    joined.fit.evidence -= joined_span_penalty;
    joined.position.frequency = joined.fit.frequency;

    const std::vector<Detection> detections = read_header(excerpt->stream, joined, range, guests);
    if (detections.empty())
        return std::nullopt;
    Detection detection = detections.front();
    const bool mirrored = detection.position.mirrored;
    detection.position = {candidate.position.start,
                          detection.position.frequency + (mirrored ? -1 : 1) * excerpt->frequency,
                          0, mirrored};
    detection.end =
        stream.end_of(detection.position,
                      detection.waveform->symbol_count(detection.payload_bytes) + late_symbols);
    return detection;
}

Detection measure_header(const Stream& stream, Detection detection, const SearchRange& range)
{
    const PilotedWaveform& waveform = span_of(*detection.waveform);
    Equaliser equaliser(waveform,
                        read_grid(stream, detection.position, waveform.span(), echo_margin(range)),
                        detection.spread);
    if (equaliser.power() > 0) {
        equaliser.equalise(Layout(waveform).known());
        detection.power = equaliser.power();
        detection.match = match_of(equaliser);
    }
    return detection;
}

} // namespace nlc::modem::piloted
