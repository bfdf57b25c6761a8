// Sends bursts of random modes, sizes and rates, each at an SNR near the one that required_snr_db
// promises, and prints a line for each. link_speeds.py reads those.

#include "simulated_air.h"

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <iostream>

namespace {

using namespace nlc::modem;

constexpr double least_bytes = 5, most_bytes = 1500;
// Longer bursts would take most of the time, and add little.
constexpr std::size_t most_symbols = 9000;
constexpr double mobile_rate = 9600;

template <typename List>
auto any_of(const List& list, Dice& dice)
{
    return list[static_cast<std::size_t>(dice.uniform(0, list.size()))];
}

void run_trial(unsigned seed)
{
    Dice dice(~seed);
    const std::string_view mode = any_of(mode_names(), dice);
    const auto bytes = static_cast<std::size_t>(
        least_bytes * std::pow(most_bytes / least_bytes, dice.uniform(0, 1)));
    constexpr std::array paths = {"white", "white", "poor", "poor",
                                  "poor",  "poor",  "poor", "driving"};
    const std::string_view path = any_of(paths, dice);
    const double rate = path == "driving" ? mobile_rate : any_of(audio_rates, dice);
    const bool is_fading = path != "white";
    const double promised = required_snr_db(bytes, mode, rate, is_fading);
    if (symbol_count(bytes, mode) > most_symbols || !std::isfinite(promised))
        return;

    AirSettings settings{std::string(mode), 4 * rate, rate, rate / 10};
    settings.esn0_db = promised + (is_fading ? dice.uniform(-3, 1.5) : dice.uniform(-1, 0.6));
    if (is_fading)
        settings.path = path == "poor" ? Path{0, 1, 2e-3} : Path{40};
    SimulatedAir air(settings, seed);
    const Payload payload = air.random_payload(bytes);
    air.play(air.silence(air.uniform(0, 100)));
    air.play(air.burst(payload, air.uniform(-1, 1) * settings.max_freq_offset));
    air.play(air.silence(32));
    const bool has_arrived = !air.received.empty();
    if (has_arrived && air.received[0].payload != payload)
        throw std::runtime_error(fmt::format("a wrong payload arrived, with seed {}", seed));
    fmt::print("{} {} {} {:.2f} {} {:.2f} {:.2f} {:d} {:d}\n", mode, bytes,
               symbol_count(bytes, mode), rate, path, settings.esn0_db, promised, has_arrived,
               has_arrived && air.received[0].is_fading);
}

} // namespace

int main(int argc, char** argv)
try {
    unsigned first = 0, count = 10'000;
    CLI::App app("Tries every mode near its threshold");
    app.add_option("--first", first, "the first trial's seed");
    app.add_option("--trials", count, "how many; some are passed over");
    CLI11_PARSE(app, argc, argv);
    fmt::print("mode bytes symbols rate path snr_db promised_db arrived is_fading\n");
    for (unsigned seed = first; seed < first + count; ++seed)
        run_trial(seed);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
