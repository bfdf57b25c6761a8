// A radio channel for the modem's tests and benchmarks.
#pragma once

#include "modem/modes.h"
#include "simulated_path.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

namespace nlc::modem {

struct AirSettings {
    std::string mode = "steady";
    double samp_rate = 38400;
    double symbol_rate = 9600;
    double max_freq_offset = 960; ///< what the receiver is told
    double esn0_db = 10;          ///< of a burst at a level of 0 dB
    double rms = 0.1;             ///< of the same burst
    double clock_error_ppm = 0;
    double drift_hz_per_s = 0;
    Path path{};
    Interference interference{};
    Sample dc = 0;
    bool eight_bits = false;

    /// Sets the noise by all the energy that a burst of this size carries, over N0.
    void set_energy(double db, std::size_t payload_bytes)
    {
        esn0_db = db - 10 * std::log10(mode_named(mode).symbol_count(payload_bytes));
    }
};

/// Carries bursts to a Receiver, each at a random phase and a random fraction of a sample late.
class SimulatedAir {
public:
    explicit SimulatedAir(const AirSettings& settings, unsigned seed = 1)
        : settings_(settings), dice_(seed),
          noise_rms_(settings.rms *
                     std::sqrt(samples_per_symbol() / std::pow(10, settings.esn0_db / 10))),
          interferer_(settings.interference, settings.samp_rate, settings.rms, noise_rms_),
          receiver_(settings.samp_rate, settings.symbol_rate, settings.max_freq_offset)
    {
    }

    double uniform(double low, double high) { return dice_.uniform(low, high); }

    Payload random_payload(std::size_t size)
    {
        Payload payload(size);
        std::generate(payload.begin(), payload.end(), [&] { return uniform(0, 256); });
        return payload;
    }

    void set_mode(std::string_view mode) { settings_.mode = mode; }

    /// The samples of a burst as they reach the antenna.
    Samples burst(const Payload& payload, double freq_offset_hz, double level_db = 0)
    {
        const double stretch = 1 + settings_.clock_error_ppm * 1e-6;
        const double paths = settings_.path.echo_s > 0 ? 2 : 1;
        const Modulator modulator(payload, samples_per_symbol() * stretch * fractions, 1,
                                  settings_.mode,
                                  mode_named(settings_.mode).crest_factor() * settings_.rms *
                                      std::pow(10, level_db / 20) / std::sqrt(paths));
        const double delay = uniform(0, 1);
        Samples samples(modulator.size() / fractions + 1 +
                        std::lround(settings_.path.echo_s * settings_.samp_rate));
        add_path(samples, modulator, delay);
        if (paths > 1)
            add_path(samples, modulator, delay + settings_.path.echo_s * settings_.samp_rate);

        const double radians_per_hz = 2 * pi / settings_.samp_rate;
        const auto drift =
            std::polar(1.0, radians_per_hz * settings_.drift_hz_per_s / settings_.samp_rate);
        auto step = std::polar(1.0, radians_per_hz * freq_offset_hz);
        std::complex<double> carrier = 1;
        for (Sample& sample : samples) {
            sample = times(sample, Sample(carrier));
            carrier = times(carrier, step);
            step = times(step, drift);
        }
        return samples;
    }

    Samples silence(double symbols) const { return Samples(symbols * samples_per_symbol()); }

    /// What the radio makes of `samples`: interference, noise, DC and rounding.
    Samples digitize(Samples samples)
    {
        interferer_.add_to(samples, dice_);
        for (Sample& sample : samples) {
            sample += settings_.dc + dice_.noise(noise_rms_);
            if (settings_.eight_bits)
                sample = {to_eight_bits(sample.real()), to_eight_bits(sample.imag())};
        }
        return samples;
    }

    /// Digitizes `samples` and adds what the receiver finds to the lists below.
    void play(Samples samples)
    {
        samples = digitize(std::move(samples));
        for (Event& event : receiver_.receive(samples.data(), samples.size())) {
            if (auto* const found = std::get_if<ReceivedBurst>(&event))
                (found->payload ? received : failed).push_back(std::move(*found));
            else
                busy_changes.push_back(std::get<BusyChange>(event));
        }
    }

    std::vector<ReceivedBurst> received, failed;
    std::vector<BusyChange> busy_changes;

private:
    /// Rendering every eighth sample of a faster stream gives the fractional delay.
    static constexpr std::int64_t fractions = 8;

    void add_path(Samples& samples, const Modulator& modulator, double delay)
    {
        const Samples gains =
            fading_gains(settings_.path, settings_.samp_rate, samples.size(), dice_);
        const auto late = static_cast<std::int64_t>(delay * fractions);
        for (std::size_t i = 0; i < samples.size(); ++i) {
            Sample sent;
            modulator.render(static_cast<std::int64_t>(i) * fractions - late, 1, &sent);
            samples[i] += times(sent, gains[i]);
        }
    }

    double samples_per_symbol() const { return settings_.samp_rate / settings_.symbol_rate; }
    static float to_eight_bits(float x) { return std::rint(std::clamp(x, -1.f, 1.f) * 127) / 127; }

    AirSettings settings_;
    Dice dice_;
    float noise_rms_;
    Interferer interferer_;
    Receiver receiver_;
};

} // namespace nlc::modem
