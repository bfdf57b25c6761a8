// Confirmed messages over `robust` on the driving path, at the power where half of single bursts
// arrive. usage: bench_station_fading [MESSAGES]

#include "modem/simulated_air.h"
#include "station_traffic.h"

#include <fmt/core.h>

#include <iostream>
#include <numeric>

namespace {

using namespace nlc::link;
using nlc::modem::Payload;
using nlc::modem::SimulatedAir;

constexpr double driving_doppler_hz = 40;

nlc::modem::AirSettings driving_at(double esn0_db)
{
    nlc::modem::AirSettings settings{"robust"};
    settings.path.doppler_hz = driving_doppler_hz;
    settings.esn0_db = esn0_db;
    return settings;
}

void play(SimulatedAir& air, const Payload& payload)
{
    air.received.clear();
    air.failed.clear();
    air.busy_changes.clear();
    air.play(air.silence(air.uniform(0, 200)));
    air.play(air.burst(payload, air.uniform(-0.1, 0.1) * symbol_rate));
}

double share_arriving_alone(double esn0_db, int bursts, unsigned seed)
{
    SimulatedAir air(driving_at(esn0_db), seed);
    int arrived = 0;
    for (int burst = 0; burst < bursts; ++burst) {
        play(air, air.random_payload(packet_bytes));
        arrived += !air.received.empty();
    }
    return static_cast<double>(arrived) / bursts;
}

double esn0_for_half()
{
    double low = -6, high = 0;
    for (int step = 0; step < 5; ++step) {
        const double middle = (low + high) / 2;
        (share_arriving_alone(middle, 200, 1) < 0.5 ? low : high) = middle;
    }
    return (low + high) / 2;
}

void send_messages(double esn0_db, int messages)
{
    Network network;
    network.add(robust_settings("M0ABC"));
    network.add(robust_settings("G4XYZ"));
    SimulatedAir airs[] = {SimulatedAir(driving_at(esn0_db), 3),
                           SimulatedAir(driving_at(esn0_db), 4)};
    double symbols[2] = {}, tries = 0;
    int shown = 0;
    std::vector<Seconds> delays;

    network.on_transmission = [&](std::size_t from, const Transmission& sent) {
        const nlc::Bytes& packet = sent.packet;
        symbols[from] += nlc::modem::mode_named("robust").symbol_count(packet.size());
        play(airs[from], Payload(packet.begin(), packet.end()));
        for (const auto& burst : airs[from].received) {
            const nlc::Bytes heard(burst.payload->begin(), burst.payload->end());
            const Signal signal{burst.snr_db, burst.freq_offset_hz};
            network.plan(network[from].settings().airtime(packet.size()),
                         [=, &network] { network.hear(1 - from, heard, signal); });
        }
    };
    network.on_received = [&](auto...) { ++shown; };
    network.on_status = [&](std::size_t, const Status& status) {
        tries += status.state == Status::State::sent ? 0 : status.tries;
        if (status.state == Status::State::delivered)
            delays.push_back(status.delay);
    };
    std::mt19937 random(1);
    for (int message = 0; message < messages; ++message)
        network.send(0, random_text(random), "G4XYZ");
    network[0].take_turns();
    network[1].take_turns();
    network.run();

    std::sort(delays.begin(), delays.end());
    const auto energy_db = [&](double count) {
        return esn0_db + 10 * std::log10(count / messages);
    };
    fmt::print("{} messages: {} shown, {} confirmed, {:.2f} tries each\n", messages, shown,
               delays.size(), tries / messages);
    fmt::print("mean energy over N0: {:.1f} dB from the sender, {:.1f} dB with the replies\n",
               energy_db(symbols[0]), energy_db(symbols[0] + symbols[1]));
    fmt::print("delay: mean {:.1f} s, median {:.1f} s, 95% within {:.1f} s\n",
               std::accumulate(delays.begin(), delays.end(), 0.0) / delays.size(),
               delays.at(delays.size() / 2), delays.at(delays.size() * 95 / 100));
}

} // namespace

int main(int argc, char** argv)
try {
    const int messages = argc > 1 ? std::stoi(argv[1]) : 1000;
    const double esn0_db = esn0_for_half();
    fmt::print("at Es/N0 {:.1f} dB, {:.0f}% of 1000 further single bursts arrive\n", esn0_db,
               100 * share_arriving_alone(esn0_db, 1000, 2));
    send_messages(esn0_db, messages);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
