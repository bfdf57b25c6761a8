#include "node/adaptation.h"
#include "node/node_impl.h"

#include <nlc/morse.h>

#include <algorithm>
#include <deque>

namespace nlc::node {
namespace {

/// Enough for a call at the slowest rate, with the longest call signs.
constexpr Seconds longest_keying = 100;
/// A wider burst has nowhere to go in a voice channel.
constexpr double widest_to_move_hz = 900;

const AudioSettings& checked(const AudioSettings& audio)
{
    if (!(audio.level > 0 && audio.level <= 1))
        throw InputError("level must be above 0 and at most 1");
    if (!(audio.lead_in >= 0 && audio.lead_in <= 10))
        throw InputError("lead_in must be 0 to 10 seconds");
    audio.passband.check(audio.sample_rate);
    return audio;
}

std::function<RadioProfile()> radio_of(const AudioSettings& audio, const Adaptation& adaptation)
{
    const Speed usual{audio.mode, audio.passband.symbol_rate};
    if (!adaptation.is_on && width_of(usual) > adaptation.bandwidth)
        throw InputError("symbol_rate makes the signal wider than bandwidth");
    std::vector<Speed> choices;
    for (const modem::Speed& speed : modem::audio_speeds())
        choices.push_back({std::string(speed.mode), speed.symbol_rate});
    RadioProfile profile = adaptive_profile(usual, std::move(choices), longest_keying, true);
    profile.turnaround = std::max(audio.turnaround, audio.lead_in);
    profile.carrier_sense = profile.reports_sent = true;
    return [profile] { return profile; };
}

Signal signal_of(const modem::ReceivedBurst& burst)
{
    return {burst.snr_db, burst.freq_offset_hz, Speed{std::string(burst.mode), burst.symbol_rate},
            burst.is_fading, burst.frequency_hz};
}

} // namespace

/// A half-duplex radio on the samples' clock.
class AudioNode::Modem {
public:
    Modem(Impl& node, AudioSettings audio, const Adaptation& adaptation, Seconds start_time)
        : node_(node), audio_(std::move(audio)), adapts_(adaptation.is_on),
          bandwidth_(adaptation.bandwidth), start_time_(start_time),
          receiver_(audio_.sample_rate, audio_.passband)
    {
    }

    Seconds now() const { return start_time_ + samples_ / audio_.sample_rate; }
    bool is_transmitting() const { return is_transmitting_; }

    void process(const float* heard, float* played, std::size_t count, const Stop& stop)
    {
        samples_ += count;
        for (const Bytes& packet : std::exchange(played_, {}))
            node_.take_report(packet, std::nullopt, now());
        listen(heard, count, stop);
        for (Transmission& transmission : node_.poll(now(), stop))
            to_play_.push_back(std::move(transmission));
        play(played, count);
    }

private:
    void listen(const float* heard, std::size_t count, const Stop& stop)
    {
        // Our own echo would only keep the channel busy.
        const std::vector<float> silence(is_transmitting_ ? count : 0);
        for (const modem::Event& event :
             receiver_.receive(is_transmitting_ ? silence.data() : heard, count)) {
            if (const auto* change = std::get_if<modem::BusyChange>(&event))
                node_.set_busy(adapts_ ? change->busy : change->channel_busy, now());
            else if (const auto& burst = std::get<modem::ReceivedBurst>(event); burst.payload)
                node_.hear(Bytes(burst.payload->begin(), burst.payload->end()), now(),
                           signal_of(burst), stop);
        }
        if (adapts_)
            node_.set_occupied(receiver_.is_occupied(band_to_call_in()), now());
    }

    modem::Band band_to_call_in() const
    {
        const double width = std::min(audio_.passband.width(), bandwidth_);
        const double center = audio_.passband.center;
        return width <= widest_to_move_hz ? receiver_.quietest(width)
                                          : modem::Band{center - width / 2, center + width / 2};
    }

    modem::Passband passband_for(const Transmission& transmission) const
    {
        modem::Passband passband = audio_.passband;
        if (!transmission.speed)
            return passband;
        if (transmission.speed->symbol_rate > 0)
            passband.symbol_rate = transmission.speed->symbol_rate;
        else
            passband.symbol_rate = modem::Passband::min_symbol_rate;
        const double half = passband.width() / 2;
        if (2 * half <= widest_to_move_hz && transmission.frequency_hz)
            passband.center = *transmission.frequency_hz;
        else if (2 * half <= widest_to_move_hz && transmission.may_move)
            passband.center = is_keyed_ ? center_ : receiver_.quietest(2 * half).low + half;
        passband.center = std::min(std::max(passband.center, modem::Passband::lowest_hz + half),
                                   modem::Passband::highest_hz - half);
        passband.max_freq_offset = 0;
        return passband;
    }

    std::vector<float> audio_of(const Transmission& transmission)
    {
        const Bytes& packet = transmission.packet;
        const modem::Passband passband = passband_for(transmission);
        const std::string& mode = transmission.speed ? transmission.speed->mode : audio_.mode;
        center_ = passband.center;
        if (mode != link::morse_mode)
            return modem::modulate_audio({packet.begin(), packet.end()}, audio_.sample_rate,
                                         passband, mode, audio_.level,
                                         is_keyed_ ? 0 : audio_.lead_in);
        std::vector<float> tone = modem::morse_envelope(packet, audio_.sample_rate);
        const double step = 2 * M_PI * center_ / audio_.sample_rate;
        for (std::size_t sample = 0; sample < tone.size(); ++sample)
            tone[sample] *= audio_.level * static_cast<float>(std::sin(step * sample));
        return tone;
    }

    void play(float* out, std::size_t count)
    {
        is_transmitting_ = !to_play_.empty();
        while (count > 0 && !to_play_.empty()) {
            // Bursts follow each other in one keying, after one lead-in.
            if (position_ == burst_.size()) {
                burst_ = audio_of(to_play_.front());
                position_ = 0;
            }
            const std::size_t piece = std::min(count, burst_.size() - position_);
            out = std::copy_n(&burst_[position_], piece, out);
            position_ += piece;
            count -= piece;
            if (position_ == burst_.size()) {
                played_.push_back(std::move(to_play_.front().packet));
                to_play_.pop_front();
            }
            is_keyed_ = !to_play_.empty();
        }
        std::fill_n(out, count, 0.0f);
    }

    Impl& node_;
    const AudioSettings audio_;
    const bool adapts_;
    const double bandwidth_;
    const Seconds start_time_;
    modem::AudioReceiver receiver_;
    std::uint64_t samples_ = 0;

    /// The first is being played. Those in `played_` leave the air during the piece last written.
    std::deque<Transmission> to_play_;
    std::vector<Bytes> played_;
    std::vector<float> burst_;
    std::size_t position_ = 0;
    double center_ = 0;
    bool is_keyed_ = false, is_transmitting_ = false;
};

AudioNode::AudioNode(const Settings& settings, const AudioSettings& audio, Seconds start_time)
    : Node(settings, radio_of(checked(audio), settings.adaptation)),
      modem_(std::make_unique<Modem>(*impl_, audio, settings.adaptation, start_time))
{
}

AudioNode::~AudioNode() = default;

void AudioNode::process(const float* heard, float* played, std::size_t count, const Stop& stop)
{
    modem_->process(heard, played, count, stop);
}

bool AudioNode::is_transmitting() const { return modem_->is_transmitting(); }

void AudioNode::confirm(std::uint64_t id) { impl_->confirm(id, modem_->now()); }

} // namespace nlc::node
