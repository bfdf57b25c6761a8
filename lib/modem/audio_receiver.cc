#include <nlc/modem.h>

#include "dsp/decimator.h"
#include "dsp/filter_design.h"
#include "dsp/mixer.h"

#include <algorithm>

namespace nlc::modem {

class AudioReceiver::Impl {
public:
    Impl(double samp_rate, const Passband& passband)
        : passband_(passband), mixer_(-passband.center / samp_rate),
          decimator_(
              std::max(1.0, samp_rate / 8000),
              dsp::low_pass((passband.width() / 2 + passband.max_freq_offset + 150) / samp_rate,
                            300 / samp_rate, 55)),
          receiver_(samp_rate / decimator_.factor(), passband.symbol_rate,
                    std::min(passband.max_freq_offset, 32 * passband.symbol_rate)),
          flush_samples_(decimator_.delay() + 64 * samp_rate / passband.symbol_rate)
    {
    }

    std::vector<Event> receive(const float* samples, std::size_t count)
    {
        Samples mixed(samples, samples + count), baseband;
        mixer_.process(mixed.data(), count);
        decimator_.process(mixed.data(), count, baseband);
        if (passband_.lsb)
            dsp::conjugate(baseband.data(), baseband.data(), baseband.size());
        std::vector<Event> events = receiver_.receive(baseband.data(), baseband.size());
        for (Event& event : events)
            std::visit([this](auto& happened) { to_audio(happened); }, event);
        return events;
    }

    std::vector<Event> flush()
    {
        const std::vector<float> silence(flush_samples_);
        return receive(silence.data(), silence.size());
    }

private:
    double audio_hz(double offset) const
    {
        return passband_.center + (passband_.lsb ? -offset : offset);
    }

    void to_audio(ReceivedBurst& burst) const
    {
        burst.position *= decimator_.factor();
        burst.frequency_hz = audio_hz(burst.frequency_hz);
    }

    void to_audio(BusyChange& change) const
    {
        change.position *= decimator_.factor();
        for (Band& band : change.bands) {
            const double a = audio_hz(band.low), b = audio_hz(band.high);
            band = {std::min(a, b), std::max(a, b)};
        }
    }

    Passband passband_;
    dsp::Mixer mixer_;
    dsp::Decimator decimator_;
    Receiver receiver_;
    std::size_t flush_samples_;
};

AudioReceiver::AudioReceiver(double samp_rate, const Passband& passband)
{
    passband.check(samp_rate);
    impl_ = std::make_unique<Impl>(samp_rate, passband);
}

AudioReceiver::AudioReceiver(AudioReceiver&&) noexcept = default;
AudioReceiver& AudioReceiver::operator=(AudioReceiver&&) noexcept = default;
AudioReceiver::~AudioReceiver() = default;

std::vector<Event> AudioReceiver::receive(const float* samples, std::size_t count)
{
    return impl_->receive(samples, count);
}

std::vector<Event> AudioReceiver::flush() { return impl_->flush(); }

} // namespace nlc::modem
