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
                     double start, double esn0_db)
    {
        Payload payload(bytes);
        std::generate(payload.begin(), payload.end(), [&] { return dice_.uniform(0, 256); });
        const float peak = mode_named(mode).crest_factor() * amplitude(esn0_db, place.symbol_rate);
        const std::vector<float> burst = modulate_audio(payload, samp_rate, place, mode, peak);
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

    Heard hear(const Passband& passband = {}) const
    {
        Heard heard;
        for (Event& event :
             AudioReceiver(samp_rate, passband).receive(audio_.data(), audio_.size())) {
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
