// The piloted waveform, for paths that fade and echo. `robust`, `fast` and `brief` are values of
// it.
//
// Every fourth symbol of a burst's first part, its span, is a pilot. The length is scattered
// between them, so that no one fade hides either. Later, every sixth symbol is a pilot.
#pragma once

#include "modem/common/waveform.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace nlc::modem::piloted {

inline constexpr std::size_t span_pilot_spacing = 4;
inline constexpr std::size_t body_pilot_spacing = 6;
/// A receiver waits this many symbols past a burst's last, for echoes and for a slow clock.
inline constexpr double late_symbols = 8;

/// The mean and the variance of each symbol, given what is known of its bits.
struct Beliefs {
    Samples means;
    std::vector<float> variances;
};

struct Parameters {
    std::string_view name;
    const PayloadCode& code;
    std::size_t bits_per_symbol; ///< 1 for pi/2-BPSK, 2 for pi/4-QPSK
    std::size_t span_pilots;
    std::uint32_t whitening_seed;
    std::size_t sixteenths_sent = 16; ///< of the coded bits, at least; the rest are punctured
};

class PilotedWaveform final : public Waveform {
public:
    explicit PilotedWaveform(const Parameters& parameters);

    std::string_view name() const override { return parameters_.name; }
    const PayloadCode& code() const override { return parameters_.code; }
    std::size_t symbol_count(std::size_t payload_bytes) const override;
    std::size_t trailing_silence() const override { return 32; }
    Samples symbols(const Payload& payload) const override;

    const Parameters& parameters() const { return parameters_; }
    std::size_t span() const { return parameters_.span_pilots * span_pilot_spacing; }
    /// The span's pilots. They are real, so they look the same with I and Q swapped.
    Signs span_pilots() const;

    /// `soft` has the bits of a burst's symbols, in order, as they are on the air.
    Beliefs beliefs(const SoftBits& soft) const;
    /// The reverse, from each symbol as received, times its amplitude over the noise's power.
    SoftBits demap(const Samples& weighted) const;
    /// Takes out the turn that each symbol adds.
    Samples unturned(Samples symbols) const;

private:
    /// Of the turn that each symbol adds, in symbols.
    static constexpr std::size_t period = 8;

    Parameters parameters_;
    std::array<Sample, period> turns_;
    /// What a zero in each bit of a symbol adds to it.
    std::array<std::array<Sample, period>, 2> axes_;
};

const PilotedWaveform& robust();
const PilotedWaveform& fast();
const PilotedWaveform& brief();

/// Which of a burst's bits are what. All lists of soft bits are in the order of the air.
class Layout {
public:
    /// The span alone, whose layout does not depend on the length.
    explicit Layout(const PilotedWaveform& waveform);
    Layout(const PilotedWaveform& waveform, std::size_t payload_bytes);
    /// The span alone, with these bits in the length's places.
    Layout(const PilotedWaveform& waveform, const Signs& header);

    /// Certainty of the pilots, and of the length if there is one. Zero elsewhere.
    const SoftBits& known() const { return known_; }

    SoftBits length_of(const SoftBits& air) const;
    /// In the order of PayloadCode.
    SoftBits coded_of(const SoftBits& air) const;
    /// `known()`, with the coded bits in their places, times `scale`.
    SoftBits with_coded(const SoftBits& coded, float scale) const;

    /// A log-likelihood ratio that leaves no doubt.
    static constexpr float certain = 30;

private:
    static constexpr std::uint32_t not_coded = UINT32_MAX;

    std::vector<std::uint32_t> place_known_bits(const PilotedWaveform& waveform,
                                                std::size_t symbols);
    void place_header(const Signs& header);

    Signs whitening_;
    SoftBits known_;
    std::vector<std::uint32_t> length_places_;
    std::vector<std::uint32_t> coded_bit_at_;
    std::size_t coded_bits_ = 0;
};

} // namespace nlc::modem::piloted
