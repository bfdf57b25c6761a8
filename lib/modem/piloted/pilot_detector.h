#pragma once

#include "modem/common/doppler_fitter.h"
#include "modem/common/filter_bank.h"
#include "modem/piloted/format.h"
#include "modem/piloted/signed_sums.h"

#include <array>
#include <cstddef>
#include <optional>

namespace nlc::modem::piloted {

/// A span of pilots. Its frequency may be wrong by a multiple of their rate.
struct Candidate {
    const PilotedWaveform* waveform;
    Position position;
    DopplerFit fit;
    double strength; ///< the pilots' power
};

/// Searches time and frequency for spans of pilots, at any level and through any fading.
///
/// A fading path turns the phase, but turns nearby pilots alike. So the first test is differential:
/// it correlates the products of nearby pilots, which needs no search of frequency. The few times
/// that pass it have their Doppler spectrum fitted.
class PilotDetector {
public:
    PilotDetector(const Stream& stream, const SearchRange& range,
                  const std::vector<const PilotedWaveform*>& waveforms);

    std::vector<Candidate> search(const Stream& stream);
    /// No later candidate starts before this place.
    double searched_to() const;

private:
    /// Pilots this many apart, or fewer, are multiplied.
    static constexpr std::size_t lags = 4;
    /// Their products are summed in so many parts of the span, which a drift turns differently.
    static constexpr std::size_t parts = 4;
    using PartSums = std::array<std::array<Sample, parts>, lags>;

    struct DriftHypothesis {
        double drift;
        PartSums turns; ///< that undo it
    };

    struct Pattern {
        Pattern(const PilotedWaveform& of, double max_drift);

        const PilotedWaveform* waveform;
        Signs pilots;
        std::size_t reach; ///< times, two a symbol, from the first pilot to the last
        /// For each lag and part of the span, the products' signs, by their times after the first
        /// pilot.
        std::array<std::array<SignedTaps, parts>, lags> taps;
        double drift_step;
        std::vector<DriftHypothesis> drifts; ///< all but none
    };

    /// The recent output of a matched filter at one frequency.
    struct Channel {
        double frequency;
        Samples outputs;
        std::array<dsp::AlignedVector<Sample>, lags>
            products;                     ///< of each output with the one so many pilots before
        std::vector<double> energies;     ///< of all the products at each time
        std::vector<double> run_energies; ///< of those at `lags` pilots, up to each time
    };

    void make_room();
    void filter(const Stream& stream, std::size_t count);
    void extend(Channel& channel, std::size_t count) const;
    void screen(const Channel& channel, const Pattern& pattern, std::size_t count);
    std::optional<DopplerSearch> plan_fit(const Pattern& pattern, const PartSums& sums,
                                          float still_score) const;
    DopplerFit fit_of(const Samples& series, const DopplerSearch& search);
    DopplerFit fit_of_better_half(const Samples& series);
    void examine(const Channel& channel, const Pattern& pattern, std::size_t time,
                 const DopplerSearch& search);
    bool are_rivals(const Candidate& a, const Candidate& b) const;
    double place_of(double index) const;

    double origin_, samples_per_symbol_;
    double max_drift_, min_evidence_, min_line_score_;
    FilterBank filters_;
    std::vector<Pattern> patterns_;
    std::vector<Channel> channels_;
    std::size_t history_ = 0; ///< times that the longest pattern looks back
    std::size_t filled_ = 0;  ///< of each channel's arrays
    double next_time_ = 0;    ///< of the next output, in symbols from the origin
    DopplerFitter fitter_;
    std::vector<Candidate> peaks_; ///< that a neighbour may yet beat
};

} // namespace nlc::modem::piloted
