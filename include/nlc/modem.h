// The burst modem: payloads to samples and back, at baseband or in a voice channel.
//
// `mode_names()` lists the modes. Settings that cannot work throw std::invalid_argument, which
// names the cause. One thread at a time may use an object.
#pragma once

#include <nlc/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

namespace nlc::modem {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;
using Payload = std::vector<std::uint8_t>;

inline constexpr std::size_t max_payload_bytes = 4096;

/// Throws unless a burst can carry this many bytes.
NLC_API void check_payload_size(std::size_t payload_bytes);
/// Throws unless the modem can work at these rates. Returns their ratio.
NLC_API double checked_samples_per_symbol(double samp_rate, double symbol_rate);
/// Throws unless there is such a mode. Returns a view of its name in a string literal.
NLC_API std::string_view checked_mode(std::string_view mode);

/// How many symbols carry a payload of this size, with its preamble or pilots.
NLC_API std::size_t symbol_count(std::size_t payload_bytes, std::string_view mode);
/// Seconds from the first sample of such a burst to its last.
NLC_API double airtime(std::size_t payload_bytes, std::string_view mode, double symbol_rate);

/// Every mode.
NLC_API std::vector<std::string_view> mode_names();
/// The mean Es/N0, as ReceivedBurst::snr_db reports it, at which 90% of such bursts arrive: on
/// white noise, or else on the poor HF path (in a car, above 2400 symbols a second). It is a fit
/// to simulations, and infinite where the mode cannot be used.
NLC_API double required_snr_db(std::size_t payload_bytes, std::string_view mode, double symbol_rate,
                               bool is_fading);
/// Peak power over mean power. A transmitter's peaks are limited, so this much is lost of Es/N0.
NLC_API double crest_factor_db(std::string_view mode);

struct Speed {
    std::string_view mode;
    double symbol_rate;
};

/// Every speed that an AudioReceiver hears when it is told nothing.
NLC_API std::vector<Speed> audio_speeds();

/// The samples of one burst, made piece by piece: a long burst at a high rate would fill memory.
class NLC_API Modulator {
public:
    /// No burst: every sample is zero.
    Modulator() = default;
    /// No sample is larger than `amplitude`.
    Modulator(const Payload& payload, double samp_rate, double symbol_rate, std::string_view mode,
              float amplitude);

    /// Samples in the burst, with the silence that ends it.
    std::uint64_t size() const { return size_; }
    /// Writes `count` samples from the one at `first`. Those outside the burst are zero.
    void render(std::int64_t first, std::size_t count, Sample* out) const;

private:
    Samples symbols_;
    double samples_per_symbol_ = 1;
    std::uint64_t size_ = 0;
};

/// A whole burst at baseband.
NLC_API Samples modulate(const Payload& payload, double samp_rate, double symbol_rate = 9600,
                         std::string_view mode = "robust", float amplitude = 0.8f);

/// Frequencies in Hz: of the audio for an AudioReceiver, and from the stream's centre for a
/// Receiver.
struct Band {
    double low = 0, high = 0;

    bool overlaps(const Band& other) const { return low < other.high && other.low < high; }
};

/// From the lowest to the highest frequency of at least one band.
NLC_API Band hull(const std::vector<Band>& bands);

/// A burst that has ended.
struct ReceivedBurst {
    std::optional<Payload> payload; ///< nothing if its header was clear but its CRC failed
    std::string_view mode;
    std::size_t payload_bytes;
    double symbol_rate;
    double snr_db;          ///< Es/N0
    double frequency_hz;    ///< its mean centre, as in Band
    double freq_offset_hz;  ///< how far that is on the air above where the receiver is tuned
    std::uint64_t position; ///< the input sample at the centre of the first symbol
    std::size_t copies;     ///< how many bursts were added up to get the payload
    bool iq_swapped;
    Samples symbols;        ///< for a constellation display
    bool is_fading = false; ///< the gain varied, or there were echoes, beyond what noise explains
};

/// A clear header has been read, or a burst is over.
struct BusyChange {
    bool busy;               ///< a burst is on the air, anywhere that the receiver hears
    bool channel_busy;       ///< one of them overlaps the channel that the receiver was given
    std::uint64_t position;  ///< the input sample where the burst began, or where it was over
    std::vector<Band> bands; ///< what each of them occupies, from the lowest up
};

using Event = std::variant<ReceivedBurst, BusyChange>;

/// Turns a stream into the payloads of its bursts, of every mode, in bounded memory and time.
class NLC_API Receiver {
public:
    /// Searches `max_freq_offset` Hz each side of zero, which may be 32 times `symbol_rate`. Each
    /// of `more_rates` is heard too, as far out, or to 32 times itself if that is less.
    Receiver(double samp_rate, double symbol_rate, double max_freq_offset,
             const std::vector<double>& more_rates = {});
    Receiver(Receiver&&) noexcept;
    Receiver& operator=(Receiver&&) noexcept;
    ~Receiver();

    /// Takes the next samples, and returns what happens in them, in order.
    std::vector<Event> receive(const Sample* samples, std::size_t count);
    /// At the end of a recording: adds enough silence to bring out a burst that ends with it.
    std::vector<Event> flush();

    /// Whether anybody's signal is in `band` now: a burst whose header has been read, or any power
    /// above the noise floor. That floor is learnt from the last minute, but not from exact zeros,
    /// so give those while the radio transmits. What stays wide and unbroken so long is noise.
    bool is_occupied(const Band& band) const;
    /// The mean power in `band` over the last 15 s or so, in dB above the floor: 0 if it is quiet.
    double level_db(const Band& band) const;
    /// A band of `width` Hz whose level is within 1 dB of the lowest, as near as can be to where
    /// the receiver is tuned. Throws if it hears less than that width.
    Band quietest(double width) const;

private:
    class NLC_LOCAL Impl;
    std::unique_ptr<Impl> impl_;
};

/// Where a station's bursts lie in a voice channel.
struct NLC_API Passband {
    /// What an SSB or FM voice radio passes.
    static constexpr double lowest_hz = 300, highest_hz = 2700;
    static constexpr double min_symbol_rate = 18.75, max_symbol_rate = 16000.0 / 9;

    double symbol_rate = 1200;
    double center = 1500;         ///< Hz
    double max_freq_offset = 300; ///< how far another station may be from `center`, in Hz
    bool lsb = false; ///< a lower sideband mirrors the audio, so it is mirrored here too

    /// Of a burst, in Hz.
    double width() const;
    /// Throws unless the bursts fit in a voice channel.
    void check() const;
    /// Also throws unless audio at this rate can hold them.
    void check(double samp_rate) const;
};

/// A burst as audio, with peaks of `level`. It follows `lead_in` seconds of a sweep in its band,
/// which wakes a VOX, a squelch or a loudspeaker.
NLC_API std::vector<float> modulate_audio(const Payload& payload, double samp_rate,
                                          const Passband& passband = {},
                                          std::string_view mode = "robust", float level = 0.5f,
                                          double lead_in = 0);

/// Hears every mode at 1777.8 symbols a second, at 1200 and at each halving down to 18.75, anywhere
/// in a voice channel, and also the passband that it is given.
class NLC_API AudioReceiver {
public:
    explicit AudioReceiver(double samp_rate, const Passband& passband = {});
    AudioReceiver(AudioReceiver&&) noexcept;
    AudioReceiver& operator=(AudioReceiver&&) noexcept;
    ~AudioReceiver();

    /// Takes the next samples, and returns what happens in them, in order.
    std::vector<Event> receive(const float* samples, std::size_t count);
    /// At the end of a recording: adds enough silence to bring out a burst that ends with it.
    std::vector<Event> flush();

    /// As in Receiver. A signal shows, and is gone again, within 0.4 s.
    bool is_occupied(const Band& band) const;
    double level_db(const Band& band) const;
    Band quietest(double width) const;

private:
    class NLC_LOCAL Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace nlc::modem
