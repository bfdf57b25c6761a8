// The audio of a radio, with bursts and interference in it.
#pragma once

#include "trials.h"

#include <set>

namespace nlc::modem {

struct Heard {
    std::multiset<Payload> payloads() const
    {
        std::multiset<Payload> all;
        for (const ReceivedBurst& burst : bursts)
            all.insert(burst.payload.value());
        return all;
    }

    std::vector<ReceivedBurst> bursts, failed;
    std::vector<BusyChange> busy_changes;
};

/// Starts as white noise of unit power. Times are in seconds.
class VoiceChannel {
public:
    static constexpr double samp_rate = 8000;

    explicit VoiceChannel(double seconds) : dice_(1), audio_(seconds * samp_rate)
    {
        for (float& sample : audio_)
            sample = noise();
    }

    /// Returns the time of its end.
    double add_burst(const Passband& place, const std::string& mode, std::size_t bytes,
                     double start, double esn0_db, double lead_in = 0)
    {
        Payload payload(bytes);
        std::generate(payload.begin(), payload.end(), [&] { return dice_.uniform(0, 256); });
        const float peak = mode_named(mode).crest_factor() * amplitude(esn0_db, place.symbol_rate);
        const std::vector<float> burst =
            modulate_audio(payload, samp_rate, place, mode, peak, lead_in);
        for (std::size_t i = 0; i < burst.size(); ++i)
            audio_.at(index(start) + i) += burst[i];
        sent_.insert(payload);
        return start + burst.size() / samp_rate;
    }

    /// `db` is its power over that of the noise in 2,500 Hz. It rises and falls within 5 ms.
    void add_tone(double hz, double start, double end, double db)
    {
        for (std::size_t i = index(start); i < std::min(index(end), audio_.size()); ++i) {
            const double time = i / samp_rate;
            const double ramp = std::clamp(std::min(time - start, end - time) / 0.005, 0.0, 1.0);
            audio_[i] += amplitude(db, 2500) * squared(std::sin(pi / 2 * ramp)) *
                         std::sin(2 * pi * hz * time);
        }
    }

    /// Dots and gaps of 60 ms, at random.
    void add_morse(double hz, double db)
    {
        constexpr double dot_s = 0.06;
        for (int dot = 0; index(dot * dot_s) < audio_.size(); ++dot)
            if (dice_.uniform(0, 1) < 0.5)
                add_tone(hz, dot * dot_s, (dot + 1) * dot_s, db);
    }

    /// As FT8 does: one of eight tones, 6.25 Hz apart, for each 160 ms, with no jump of phase.
    void add_fsk(double hz, double db)
    {
        const double peak = amplitude(db, 2500);
        double cycles = 0, tone = hz;
        for (std::size_t i = 0; i < audio_.size(); ++i) {
            if (i % index(0.16) == 0)
                tone = hz + 6.25 * std::floor(dice_.uniform(0, 8));
            cycles += tone / samp_rate;
            audio_[i] += peak * std::sin(2 * pi * cycles);
        }
    }

    /// Crashes of 20 ms, `db` above the noise, for this share of the time.
    void add_static(double share, double db)
    {
        for (std::size_t first = 0; first < audio_.size(); first += index(0.02))
            if (dice_.uniform(0, 1) < share)
                for (std::size_t i = first; i < std::min(first + index(0.02), audio_.size()); ++i)
                    audio_[i] += std::pow(10, db / 20) * noise();
    }

    /// A receiver's AGC, which attacks in 2 ms and decays in 200.
    void apply_agc()
    {
        double level = 1;
        for (float& sample : audio_) {
            const double size = std::abs(sample);
            level += (size - level) / (samp_rate * (size > level ? 0.002 : 0.2));
            sample /= level;
        }
    }

    /// What a sound card makes of the audio if its clock is `ratio` times as fast.
    void resample(double ratio)
    {
        constexpr int reach = 12;
        std::vector<float> resampled((audio_.size() - 2 * reach) * ratio);
        for (std::size_t i = 0; i < resampled.size(); ++i) {
            const double place = reach + i / ratio;
            for (auto near = static_cast<std::size_t>(place) + 1 - reach; near < place + reach;
                 ++near) {
                const double angle = pi * (near - place);
                const double sinc = angle == 0 ? 1 : std::sin(angle) / angle;
                resampled[i] += audio_[near] * sinc * squared(std::cos(angle / (2 * reach)));
            }
        }
        audio_ = std::move(resampled);
    }

    Heard hear(const Passband& passband = {}) const
    {
        Heard heard;
        AudioReceiver receiver(samp_rate, passband);
        for (Event& event : receiver.receive(audio_.data(), audio_.size())) {
            if (auto* const burst = std::get_if<ReceivedBurst>(&event))
                (burst->payload ? heard.bursts : heard.failed).push_back(std::move(*burst));
            else
                heard.busy_changes.push_back(std::get<BusyChange>(event));
        }
        return heard;
    }

    std::vector<float>& audio() { return audio_; }
    const std::multiset<Payload>& sent() const { return sent_; }
    static std::size_t index(double time) { return std::lround(time * samp_rate); }

private:
    float noise() { return dice_.noise(std::sqrt(2.f)).real(); }

    /// Of a carrier with this power over that of the noise in `hz`.
    static double amplitude(double db, double hz)
    {
        return std::sqrt(2 * std::pow(10, db / 10) * hz / (samp_rate / 2));
    }

    Dice dice_;
    std::vector<float> audio_;
    std::multiset<Payload> sent_;
};

} // namespace nlc::modem
