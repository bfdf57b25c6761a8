#pragma once

#include "modem/common/doppler_fitter.h"
#include "modem/piloted/format.h"

#include <cstdint>
#include <vector>

namespace nlc::modem::piloted {

/// A mode that begins with another's pilots, so that it adds nothing to the search. It sends its
/// length in a coset of the length code, which tells it apart.
class Guest : public Waveform {
public:
    const PilotedWaveform& host() const override = 0;
    virtual std::uint64_t coset() const = 0;
    /// The pilots and the length. Zero elsewhere.
    virtual Samples known_symbols(std::size_t payload_bytes) const = 0;

    /// `stream` reaches the detection's end.
    virtual DecodeResult demodulate(const Stream& stream, const Detection& detection,
                                    const SearchRange& range, DopplerFitter& fitter) const = 0;
};

using Guests = std::vector<const Guest*>;

/// The waveform whose pilots a piloted burst or a guest begins with.
inline const PilotedWaveform& span_of(const Waveform& waveform)
{
    return static_cast<const PilotedWaveform&>(waveform.host());
}

} // namespace nlc::modem::piloted
