// Sends payloads, a line of hex each on standard input, through the modem and a simulated channel,
// then listens to noise. Prints the counts as JSON. link.py and link_soak.py run it.

#include "simulated_air.h"

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <nlc/text.h>

#include <iostream>

namespace {

using namespace nlc::modem;

// Longer than the detector's step, so that bursts fall everywhere in its blocks.
constexpr double longest_gap_symbols = 200;

struct Trial {
    AirSettings air;
    double least_offset = 0, greatest_offset = 0;
    double noise_seconds = 0;
    int copies = 1;
    unsigned seed = 1;
};

void run_trial(const Trial& trial)
{
    SimulatedAir air(trial.air, trial.seed);
    std::size_t sent = 0, delivered = 0, wrong = 0;
    for (std::string line; std::getline(std::cin, line); ++sent) {
        const nlc::Bytes bytes = nlc::from_hex(line);
        const Payload payload(bytes.begin(), bytes.end());
        const double offset =
            trial.least_offset + air.uniform(0, 1) * (trial.greatest_offset - trial.least_offset);
        for (int copy = 0; copy < trial.copies; ++copy) {
            air.play(air.silence(air.uniform(0, longest_gap_symbols)));
            air.play(air.burst(payload, air.uniform(0, 1) < 0.5 ? offset : -offset));
        }
        const auto right =
            std::count_if(air.received.begin(), air.received.end(),
                          [&](const ReceivedBurst& burst) { return burst.payload == payload; });
        delivered += right > 0;
        wrong += air.received.size() - std::min<std::size_t>(right, trial.copies);
        air.failed.clear();
        air.received.clear();
    }
    for (int second = 0; second < trial.noise_seconds; ++second)
        air.play(air.silence(trial.air.symbol_rate));
    fmt::print("{{\"sent\": {}, \"delivered\": {}, \"wrong\": {}}}\n", sent, delivered,
               wrong + air.received.size());
}

} // namespace

int main(int argc, char** argv)
try {
    Trial trial;
    float dc = 0;
    CLI::App app("Sends payloads through the burst modem and a simulated channel");
    app.add_option("--mode", trial.air.mode);
    app.add_option("--symbol-rate", trial.air.symbol_rate);
    app.add_option("--esn0", trial.air.esn0_db, "dB")->required();
    app.add_option("--samp-rate", trial.air.samp_rate);
    app.add_option("--search", trial.air.max_freq_offset, "the receiver's max_freq_offset");
    app.add_option("--least-offset", trial.least_offset, "Hz, to either side");
    app.add_option("--greatest-offset", trial.greatest_offset, "Hz, to either side");
    app.add_option("--clock-error", trial.air.clock_error_ppm, "ppm");
    app.add_option("--drift", trial.air.drift_hz_per_s, "Hz a second");
    app.add_option("--doppler", trial.air.path.doppler_hz, "Hz, with Jakes's spectrum");
    app.add_option("--spread", trial.air.path.spread_hz, "Hz, with Watterson's");
    app.add_option("--echo", trial.air.path.echo_s, "seconds to a second path");
    app.add_option("--clicks", trial.air.interference.clicks_per_s, "a second");
    app.add_option("--carriers", trial.air.interference.carriers);
    app.add_option("--copies", trial.copies, "of each burst");
    app.add_option("--rms", trial.air.rms, "of a burst; full scale is 1");
    app.add_option("--dc", dc, "added to I and to Q");
    app.add_option("--eight-bits", trial.air.eight_bits);
    app.add_option("--noise-seconds", trial.noise_seconds);
    app.add_option("--seed", trial.seed);
    CLI11_PARSE(app, argc, argv);
    trial.air.dc = {dc, dc};
    run_trial(trial);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
