#include <nlc/modem.h>

#include "dsp/decimator.h"
#include "dsp/filter_design.h"
#include "dsp/mixer.h"
#include "modem/modes.h"
#include "modem/receiver_bank.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Of the filter that takes out the audio's negative frequencies.
constexpr double audio_transition_hz = 500, audio_stopband_db = 70;
// Between the highest burst and half the sample rate, where its mirror image begins.
constexpr double nyquist_guard_hz = 150;
// The matched filter's outputs are interpolated, and need some room above two samples a symbol.
constexpr double min_audio_samples_per_symbol = 2.2;
// Bounds the copies that a call makes.
constexpr std::size_t audio_piece_samples = 1 << 14;

/// Where the bursts of the stations that a receiver is tuned to may lie.
Band channel_of(const Passband& passband)
{
    const double reach = passband.width() / 2 + passband.max_freq_offset;
    return {passband.center - reach, passband.center + reach};
}

/// The voice channel, as far as the samples hold it, and the channel that was given.
Band heard_band(double samp_rate, const Passband& passband)
{
    return hull(
        {{Passband::lowest_hz, std::min(Passband::highest_hz, samp_rate / 2 - nyquist_guard_hz)},
         channel_of(passband)});
}

/// The rate that was given comes first.
std::vector<RateSearch> searches_in(double width, double given_rate)
{
    // A burst loses little with the outer half of its roll-off.
    const auto search_at = [width](double rate) { return RateSearch{rate, (width - rate) / 2}; };
    std::vector<RateSearch> searches{search_at(given_rate)};
    searches.front().is_given = true;
    for (const double rate : audio_rates)
        if (rate != given_rate && rate <= width) {
            searches.push_back(search_at(rate));
            // A burst that fills the channel leaves the weighted search no noise to measure, so its
            // start passes for a crash there. It needs the plain search, as a given rate has.
            searches.back().is_given = rate == Passband::max_symbol_rate;
        }
    return searches;
}

dsp::Decimator audio_decimator(double samp_rate, double width, double given_rate)
{
    const double least_rate =
        std::max(width + 2 * audio_transition_hz,
                 min_audio_samples_per_symbol * std::max(given_rate, audio_rates.front()));
    return {static_cast<std::size_t>(std::max(1.0, samp_rate / least_rate)),
            dsp::low_pass((width + audio_transition_hz) / 2 / samp_rate,
                          audio_transition_hz / samp_rate, audio_stopband_db)};
}

} // namespace

/// Moves the middle of the band that is heard to 0 Hz, upright, and the results back.
class AudioReceiver::Impl {
public:
    Impl(double samp_rate, const Passband& passband, const Band& heard)
        : tuned_hz_(passband.center), middle_hz_((heard.low + heard.high) / 2),
          sense_(passband.lsb ? -1 : 1), mixer_(-sense_ * middle_hz_ / samp_rate),
          decimator_(audio_decimator(samp_rate, heard.high - heard.low, passband.symbol_rate)),
          bank_(samp_rate / decimator_.factor(),
                searches_in(heard.high - heard.low, passband.symbol_rate),
                to_baseband(channel_of(passband)))
    {
    }

    std::vector<Event> receive(const float* samples, std::size_t count)
    {
        std::vector<Event> events;
        for (std::size_t done = 0; done < count; done += audio_piece_samples) {
            Samples mixed(samples + done, samples + std::min(done + audio_piece_samples, count)),
                baseband;
            mixer_.process(mixed.data(), mixed.size());
            decimator_.process(mixed.data(), mixed.size(), baseband);
            for (Event& event : bank_.receive(baseband.data(), baseband.size())) {
                std::visit([this](auto& happened) { to_audio(happened); }, event);
                events.push_back(std::move(event));
            }
        }
        return events;
    }

    std::vector<Event> flush()
    {
        const std::vector<float> silence(decimator_.delay() +
                                         bank_.flush_samples() * decimator_.factor());
        return receive(silence.data(), silence.size());
    }

    bool is_occupied(const Band& band) const { return bank_.is_occupied(to_baseband(band)); }
    double level_db(const Band& band) const { return bank_.level_db(to_baseband(band)); }
    Band quietest(double width) const { return in_audio(bank_.quietest(width)); }

private:
    Band upright(const Band& band) const { return sense_ > 0 ? band : Band{-band.high, -band.low}; }

    Band to_baseband(const Band& band) const
    {
        return upright({band.low - middle_hz_, band.high - middle_hz_});
    }

    Band in_audio(const Band& band) const
    {
        return {middle_hz_ + upright(band).low, middle_hz_ + upright(band).high};
    }

    void to_audio(ReceivedBurst& burst) const
    {
        burst.position *= decimator_.factor();
        burst.frequency_hz = middle_hz_ + sense_ * burst.frequency_hz;
        burst.freq_offset_hz = sense_ * (burst.frequency_hz - tuned_hz_);
    }

    void to_audio(BusyChange& change) const
    {
        change.position *= decimator_.factor();
        for (Band& band : change.bands)
            band = in_audio(band);
        std::sort(change.bands.begin(), change.bands.end(),
                  [](const Band& a, const Band& b) { return a.low < b.low; });
    }

    double tuned_hz_, middle_hz_;
    double sense_; ///< -1 for a lower sideband, whose negative frequencies are the upright ones
    dsp::Mixer mixer_;
    dsp::Decimator decimator_;
    ReceiverBank bank_;
};

AudioReceiver::AudioReceiver(double samp_rate, const Passband& passband)
{
    passband.check(samp_rate);
    impl_ = std::make_unique<Impl>(samp_rate, passband, heard_band(samp_rate, passband));
}

AudioReceiver::AudioReceiver(AudioReceiver&&) noexcept = default;
AudioReceiver& AudioReceiver::operator=(AudioReceiver&&) noexcept = default;
AudioReceiver::~AudioReceiver() = default;

std::vector<Event> AudioReceiver::receive(const float* samples, std::size_t count)
{
    return impl_->receive(samples, count);
}

std::vector<Event> AudioReceiver::flush() { return impl_->flush(); }

bool AudioReceiver::is_occupied(const Band& band) const { return impl_->is_occupied(band); }
double AudioReceiver::level_db(const Band& band) const { return impl_->level_db(band); }
Band AudioReceiver::quietest(double width) const { return impl_->quietest(width); }

} // namespace nlc::modem
