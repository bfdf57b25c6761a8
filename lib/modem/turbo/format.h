// The turbo-coded waveforms, for long payloads: from QPSK at rate 1/5 up to 32APSK.
//
// A burst begins with the pilots of `robust` or of `fast`. Later its pilots are sparse, since a
// long burst lets the receiver learn the path from the data too.
#pragma once

#include "modem/piloted/guest.h"
#include "modem/piloted/peak_limiter.h"
#include "modem/turbo/constellation.h"
#include "modem/turbo/turbo_code.h"

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace nlc::modem::turbo {

struct CodeRate {
    std::size_t message, coded;
};

struct Parameters {
    std::string_view name;
    const Constellation& constellation;
    CodeRate rate;
    const piloted::PilotedWaveform& host;
    std::uint64_t coset;
    std::size_t pilot_spacing; ///< after the host's span
    piloted::PeakLimit limit;
    float distortion; ///< the mean square by which that limit moves a symbol
};

class TurboWaveform final : public piloted::Guest {
public:
    explicit TurboWaveform(const Parameters& parameters) : parameters_(parameters) {}

    std::string_view name() const override { return parameters_.name; }
    const TurboCode& code() const override { return code_; }
    std::size_t symbol_count(std::size_t payload_bytes) const override;
    std::size_t trailing_silence() const override { return host().trailing_silence(); }
    float crest_factor() const override { return parameters_.limit.peak; }
    Samples symbols(const Payload& payload) const override;

    const piloted::PilotedWaveform& host() const override { return parameters_.host; }
    std::uint64_t coset() const override { return parameters_.coset; }
    Samples known_symbols(std::size_t payload_bytes) const override;
    DecodeResult demodulate(const Stream& stream, const Detection& detection,
                            const SearchRange& range, DopplerFitter& fitter) const override;

    const Parameters& parameters() const { return parameters_; }

private:
    Parameters parameters_;
    TurboCode code_;
};

/// From the slowest up.
const piloted::Guests& waveforms();

/// What the point of a burst's symbol `index` is multiplied by.
Sample turn_at(std::size_t index);

/// Which of a burst's symbols and bits are what.
class Layout {
public:
    Layout(const TurboWaveform& waveform, std::size_t payload_bytes);

    /// The pilots and the length. Zero elsewhere.
    const Samples& known() const { return known_; }
    /// The places of the other symbols.
    const std::vector<std::uint32_t>& data() const { return data_; }

    /// The bits of the data symbols, in order, from a codeword or its soft bits.
    SoftBits to_air(const SoftBits& coded) const;
    /// The reverse. A punctured bit is zero.
    SoftBits from_air(const SoftBits& air) const;

private:
    Samples known_;
    std::vector<std::uint32_t> data_, coded_bit_at_;
    Signs whitening_;
    std::size_t coded_bits_;
};

} // namespace nlc::modem::turbo
