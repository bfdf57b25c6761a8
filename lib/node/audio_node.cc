#include "node/node_impl.h"

#include <algorithm>
#include <deque>

namespace nlc::node {
namespace {

/// At the slowest rates a packet is cut down, so that it holds the channel no longer than this.
constexpr Seconds longest_burst = 60;
/// Room for a fragment's header with the longest call signs, a seal, and some content.
constexpr std::size_t least_useful_mtu = 48;

AudioSettings checked(AudioSettings audio)
{
    if (!(audio.level > 0 && audio.level <= 1))
        throw InputError("level must be above 0 and at most 1");
    if (!(audio.lead_in >= 0 && audio.lead_in <= 10))
        throw InputError("lead_in must be 0 to 10 seconds");
    modem::Passband& passband = audio.passband;
    while (passband.width() > audio.bandwidth && std::isfinite(passband.symbol_rate) &&
           passband.symbol_rate / 2 >= modem::Passband::min_symbol_rate)
        passband.symbol_rate /= 2;
    passband.check(audio.sample_rate);
    if (!(passband.width() <= audio.bandwidth))
        throw InputError("bandwidth is too narrow for the slowest bursts, which take 26 Hz");
    return audio;
}

std::function<RadioProfile()> radio_of(const AudioSettings& audio)
{
    RadioProfile profile = burst_profile(audio.mode, audio.passband.symbol_rate);
    profile.turnaround = std::max(audio.turnaround, audio.lead_in);
    profile.carrier_sense = profile.reports_sent = true;
    if (audio.passband.symbol_rate < modem::Passband().symbol_rate)
        while (profile.mtu > least_useful_mtu && profile.airtime(profile.mtu) > longest_burst)
            --profile.mtu;
    return [profile] { return profile; };
}

} // namespace

/// A half-duplex radio on the samples' clock.
class AudioNode::Modem {
public:
    Modem(Impl& node, AudioSettings audio, Seconds start_time)
        : node_(node), audio_(std::move(audio)), start_time_(start_time),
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
            to_play_.push_back(std::move(transmission.packet));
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
                node_.set_busy(change->channel_busy, now());
            else if (const auto& burst = std::get<modem::ReceivedBurst>(event); burst.payload)
                node_.hear(Bytes(burst.payload->begin(), burst.payload->end()), now(),
                           Signal{burst.snr_db, burst.freq_offset_hz}, stop);
        }
    }

    void play(float* out, std::size_t count)
    {
        is_transmitting_ = !to_play_.empty();
        while (count > 0 && !to_play_.empty()) {
            const Bytes& packet = to_play_.front();
            // Bursts follow each other in one keying, after one lead-in.
            if (position_ == burst_.size()) {
                burst_ = modem::modulate_audio({packet.begin(), packet.end()}, audio_.sample_rate,
                                               audio_.passband, audio_.mode, audio_.level,
                                               is_keyed_ ? 0 : audio_.lead_in);
                position_ = 0;
            }
            const std::size_t piece = std::min(count, burst_.size() - position_);
            out = std::copy_n(&burst_[position_], piece, out);
            position_ += piece;
            count -= piece;
            if (position_ == burst_.size()) {
                played_.push_back(packet);
                to_play_.pop_front();
            }
            is_keyed_ = !to_play_.empty();
        }
        std::fill_n(out, count, 0.0f);
    }

    Impl& node_;
    const AudioSettings audio_;
    const Seconds start_time_;
    modem::AudioReceiver receiver_;
    std::uint64_t samples_ = 0;

    /// The first is being played. Those in `played_` leave the air during the piece last written.
    std::deque<Bytes> to_play_;
    std::vector<Bytes> played_;
    std::vector<float> burst_;
    std::size_t position_ = 0;
    bool is_keyed_ = false, is_transmitting_ = false;
};

AudioNode::AudioNode(Settings settings, const AudioSettings& audio, Seconds start_time)
    : Node(std::move(settings), radio_of(checked(audio))),
      modem_(std::make_unique<Modem>(*impl_, checked(audio), start_time))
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
