#include "modem/weighted_stream.h"

#include "dsp/decimator.h"
#include "dsp/filter_design.h"
#include "dsp/mixer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace nlc::modem {
namespace {

using Floor = InterferenceWeighter::Floor;

// Far beyond any radio's scale, and still safe to square and sum as a float.
constexpr float max_sample_power = 1e24f;
// An excerpt keeps 1.2 symbol rates each side, which leaves room for drift.
constexpr double excerpt_samples_per_symbol = 4, excerpt_transition = 0.4, excerpt_stopband_db = 80;
// In symbols, before and after the burst: its echoes, and samples that a sound card has slipped.
constexpr double excerpt_margin = 64;

/// Long frames part tones that are close, and short ones follow their keying: 0.12 s suits a wide
/// burst, and a narrow one needs finer bins. At high rates the search must not fall far behind.
double frame_symbols_at(double symbol_rate)
{
    constexpr double wide_rate = 1200, wide_frame_s = 0.12, most_symbols = 160;
    return std::min(wide_frame_s * symbol_rate * std::pow(wide_rate / symbol_rate, 0.35),
                    most_symbols);
}

/// The floor is measured within the burst's band, so that the burst itself is not turned down.
InterferenceWeighter::Settings excerpt_settings(std::size_t weighting, double frame_symbols)
{
    constexpr double passband = 0.55;
    const std::array<InterferenceWeighter::Settings, WeightedStream::weightings> all = {{
        {frame_symbols, 1, passband, Floor::fixed},
        {2 * frame_symbols, 1, passband, Floor::fixed},    // for slow tones
        {frame_symbols / 2, 2, passband, Floor::followed}, // for quick ones, and an AGC
    }};
    return all.at(weighting);
}

/// The floor of an excerpt's quieter frames.
float floor_of(const Samples& samples, double samples_per_symbol,
               InterferenceWeighter::Settings settings)
{
    settings.floor = Floor::followed;
    InterferenceWeighter weighter(samples_per_symbol, settings);
    std::vector<float> floors;
    Samples unused;
    for (std::size_t done = 0; done + weighter.hop() <= samples.size(); done += weighter.hop()) {
        weighter.process(&samples[done], weighter.hop(), unused);
        // The first frames reach back before the excerpt.
        if (!unused.empty())
            floors.push_back(weighter.floor());
    }
    constexpr double quieter_share = 0.35;
    return floors.empty() ? weighter.floor() : quantile(std::move(floors), quieter_share);
}

} // namespace

WeightedStream::WeightedStream(const Stream& plain, double symbol_rate, double passband)
    : frame_symbols_(frame_symbols_at(symbol_rate)),
      suppressor_(passband / plain.samples_per_symbol),
      weighter_(plain.samples_per_symbol, {frame_symbols_, 2, passband, Floor::searched}),
      suppressed_(plain), searched_(plain),
      last_interference_(-std::numeric_limits<double>::infinity()),
      last_disturbance_(last_interference_),
      excerpt_decimation_(std::max(1.0, plain.samples_per_symbol / excerpt_samples_per_symbol)),
      empty_excerpt_(plain.samples_per_symbol / excerpt_decimation_)
{
}

void WeightedStream::process(const Samples& samples)
{
    Samples& held = suppressed_.samples;
    const std::size_t first = held.size();
    held.insert(held.end(), samples.begin(), samples.end());
    std::replace_if(
        held.begin() + first, held.end(),
        [](Sample x) { return !(std::norm(x) < max_sample_power); }, 0);

    const std::size_t crashes = suppressor_.crashes(), disturbed = weighter_.disturbed_frames();
    const std::size_t interfered = weighter_.interfered_frames();
    Samples quieter;
    suppressor_.process(held.data() + first, samples.size(), quieter);
    std::copy(quieter.begin(), quieter.end(),
              held.begin() + static_cast<std::ptrdiff_t>(suppressed_to_ - suppressed_.start));
    suppressed_to_ += quieter.size();
    weighter_.process(quieter.data(), quieter.size(), searched_.samples);

    if (suppressor_.crashes() != crashes)
        last_disturbance_ = last_interference_ = suppressed_to_;
    if (weighter_.interfered_frames() != interfered)
        last_interference_ = std::max(last_interference_, searched_.end());
    if (weighter_.disturbed_frames() != disturbed)
        last_disturbance_ = std::max(last_disturbance_, searched_.end());
}

std::optional<Excerpt> WeightedStream::excerpt(const Detection& detection,
                                               std::size_t weighting) const
{
    const Position& position = detection.position;
    if (last_disturbance_ < position.start)
        return std::nullopt;
    const double per_symbol = suppressed_.samples_per_symbol;
    const double first =
        std::max(std::floor(position.start - excerpt_margin * per_symbol), suppressed_.start);
    const double end = std::min(detection.end + excerpt_margin * per_symbol, suppressed_.end());
    if (end <= first)
        return std::nullopt;
    const double symbols = (detection.end - position.start) / per_symbol;
    const double frequency = position.frequency_heard(std::min(symbols, 1000.0) / 2);

    Excerpt excerpt{empty_excerpt_, detection, frequency};
    excerpt.detection.position.start = (position.start - first) / excerpt_decimation_;
    excerpt.detection.position.frequency -= position.mirrored ? -frequency : frequency;
    excerpt.detection.end = (detection.end - first) / excerpt_decimation_;

    const Samples narrow = tuned(first, end, frequency, excerpt_decimation_);
    InterferenceWeighter::Settings settings = excerpt_settings(weighting, frame_symbols_);
    if (settings.floor == Floor::fixed)
        settings.fixed_floor = floor_of(narrow, excerpt.stream.samples_per_symbol, settings);
    InterferenceWeighter weighter(excerpt.stream.samples_per_symbol, settings);
    weighter.process(narrow.data(), narrow.size(), excerpt.stream.samples);
    weighter.flush(excerpt.stream.samples);
    return excerpt;
}

Samples WeightedStream::tuned(double first, double end, double frequency,
                              std::size_t decimation) const
{
    const auto at = [this](double place) {
        return suppressed_.samples.begin() + static_cast<std::ptrdiff_t>(place - suppressed_.start);
    };
    Samples mixed(at(first), at(end));
    dsp::Mixer(-frequency / suppressed_.samples_per_symbol).process(mixed.data(), mixed.size());
    if (decimation == 1)
        return mixed;
    dsp::Decimator decimator(
        decimation,
        dsp::low_pass(0.5 / decimation, excerpt_transition / decimation, excerpt_stopband_db));
    mixed.resize(mixed.size() + decimator.delay());
    Samples narrow;
    decimator.process(mixed.data(), mixed.size(), narrow);
    return narrow;
}

void WeightedStream::forget_before(double searched_place, double excerpt_place)
{
    searched_.forget_before(searched_place);
    suppressed_.forget_before(
        std::min(excerpt_place - excerpt_margin * suppressed_.samples_per_symbol, suppressed_to_));
}

} // namespace nlc::modem
