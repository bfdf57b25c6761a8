// What the modulator and the receiver need of a waveform.
#pragma once

#include "modem/common/payload_code.h"
#include "modem/common/stream.h"

#include <cstddef>
#include <optional>
#include <string_view>

namespace nlc::modem {

/// A burst's format, as docs/formats/burst.md specifies it. Every format is frozen.
class Waveform {
public:
    virtual ~Waveform() = default;

    /// The mode that users ask for.
    virtual std::string_view name() const = 0;
    virtual const ChannelCode& code() const = 0;
    virtual std::size_t symbol_count(std::size_t payload_bytes) const = 0;
    /// Symbols of silence that push the last one through a receiver when no samples follow.
    virtual std::size_t trailing_silence() const = 0;
    /// The waveform whose known symbols it begins with. A header can be misread as that of any mode
    /// with the same host.
    virtual const Waveform& host() const { return *this; }
    /// No sample is larger than this, at unit power.
    virtual float crest_factor() const { return peak_to_rms; }

    /// What goes into the pulse filter, at unit power.
    /// Throws std::invalid_argument if a burst cannot carry the payload.
    virtual Samples symbols(const Payload& payload) const = 0;
};

/// A header that has been read: there may be a burst here.
struct Detection {
    const Waveform* waveform = nullptr;
    Position position;
    std::size_t payload_bytes = 0;
    double end = 0;      ///< how far the stream must reach for the burst to be read
    double power = 0;    ///< out of the matched filter, noise included
    double match = 0;    ///< the share of that power that is the burst's, above 0 and below 1
    double evidence = 0; ///< about minus the log of the chance that noise looks so like a header
    bool clear = false;  ///< above the threshold for about one false alarm in days
    double spread = 0;   ///< how far fading spreads the carrier, in cycles a symbol

    double signal_power() const { return power * match; }
};

/// One burst's part of a stream, tuned to it and improved for it.
struct Excerpt {
    Stream stream;
    Detection detection; ///< as it lies in that stream
    double frequency;    ///< that it was tuned by, in cycles a symbol
};

/// What a detected burst turned out to hold.
struct DecodeResult {
    std::optional<Payload> payload; ///< if one passed the CRC
    SoftBits soft;                  ///< of the coded bits, if none did
    Samples symbols;                ///< for a constellation display
    double snr = 0;                 ///< Es/N0, as a ratio
    double frequency = 0;           ///< the burst's mean in the stream, in cycles a symbol
    bool has_body = false;          ///< a signal followed the header
    bool is_fading = false;
};

/// Which of two tries at one burst to keep.
inline bool is_better(const DecodeResult& a, const DecodeResult& b)
{
    if (a.payload || b.payload)
        return a.payload && (!b.payload || a.snr > b.snr);
    return !a.soft.empty() && (b.soft.empty() || reliability(a.soft) > reliability(b.soft));
}

/// Finds and reads the bursts of one family of waveforms.
class Demodulator {
public:
    virtual ~Demodulator() = default;

    /// The headers that the stream's new samples complete. Noise makes one now and then.
    virtual std::vector<Detection> search(const Stream& stream) = 0;
    /// No later detection starts before this place.
    virtual double searched_to() const = 0;
    /// The search moves on in steps of up to so many symbols.
    virtual double search_step() const = 0;
    /// The same detection, with the power and match that its header has in another stream.
    virtual Detection measure(const Stream& stream, Detection detection) const = 0;
    /// `stream` reaches the detection's end.
    virtual DecodeResult read(const Stream& stream, const Detection& detection) = 0;
};

/// Where a receiver looks for bursts.
struct SearchRange {
    double max_offset;   ///< cycles a symbol, each side of zero
    double max_drift;    ///< what a symbol can add to the frequency
    double max_echo;     ///< symbols between the first path and the last
    double max_slip = 0; ///< symbols that a sound card may lose or add at once
};

} // namespace nlc::modem
