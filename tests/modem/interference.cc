// Real bands and real sound cards. The receiver is told neither the rate nor the frequency.
#include "voice_channel.h"

using namespace nlc::modem;

namespace {

/// Four bursts of 10 bytes, one after another, with half a second at each end.
VoiceChannel four_bursts(const Passband& place, const std::string& mode, double esn0_db)
{
    VoiceChannel channel(1 + 4 * airtime(10, mode, place.symbol_rate));
    double time = 0.5;
    for (int i = 0; i < 4; ++i)
        time = channel.add_burst(place, mode, 10, time, esn0_db);
    return channel;
}

void check_all_arrive_upright(const VoiceChannel& channel)
{
    const Heard heard = channel.hear();
    BOOST_CHECK(heard.payloads() == channel.sent());
    BOOST_TEST(heard.failed.empty());
    for (const ReceivedBurst& burst : heard.bursts)
        BOOST_TEST(!burst.iq_swapped);
}

/// Es/N0 with 3 dB to spare.
double weak_db(const std::string& mode) { return mode == "fast" ? 4 : -1.5; }

} // namespace

BOOST_AUTO_TEST_SUITE(real_bands)

BOOST_DATA_TEST_CASE(a_weak_burst_is_heard_under_three_strong_fsk_signals, modes, mode)
{
    VoiceChannel channel = four_bursts({1200, 1400, 0}, mode, weak_db(mode) + 2);
    for (const double hz : {900, 1330, 1800})
        channel.add_fsk(hz, 15);
    check_all_arrive_upright(channel);
}

BOOST_AUTO_TEST_CASE(morse_in_or_beside_a_weak_burst_neither_hides_nor_mirrors_it)
{
    VoiceChannel channel = four_bursts({600, 1900, 0}, "robust", 0);
    channel.add_morse(2050, 10);
    channel.add_morse(1400, 20);
    check_all_arrive_upright(channel);
}

BOOST_AUTO_TEST_CASE(static_crashes_cost_little)
{
    VoiceChannel channel = four_bursts({1200, 1600, 0}, "robust", -2);
    channel.add_static(0.05, 30);
    check_all_arrive_upright(channel);
}

BOOST_AUTO_TEST_CASE(a_neighbour_that_pumps_the_agc_hides_no_weak_burst)
{
    VoiceChannel channel = four_bursts({600, 1000, 0}, "robust", 0);
    for (int i = 0; i < 5; ++i)
        channel.add_tone(2400, 0.7 + i, 1.1 + i, 25);
    channel.apply_agc();
    check_all_arrive_upright(channel);
}

BOOST_AUTO_TEST_CASE(interference_alone_yields_nothing)
{
    VoiceChannel channel(12);
    for (int i = 0; i < 12; ++i)
        channel.add_fsk(400 + 170 * i, 2 * i - 10);
    channel.add_morse(2650, 20);
    channel.add_static(0.04, 30);
    // Then the input is muted, as while the radio transmits.
    channel.audio().resize(VoiceChannel::index(15));
    const Heard heard = channel.hear();
    BOOST_TEST(heard.bursts.empty());
    BOOST_TEST(heard.failed.empty());
    BOOST_TEST(heard.busy_changes.empty());
}

BOOST_DATA_TEST_CASE(a_clean_burst_is_reported_once_and_where_it_is, modes, mode)
{
    VoiceChannel channel(4);
    channel.add_burst({300, 1607, 0}, mode, 5, 0.2, 100);
    channel.add_burst({600, 1950, 0}, mode, 5, 2.5, 70);
    const Heard heard = channel.hear();
    BOOST_REQUIRE(heard.payloads() == channel.sent());
    BOOST_CHECK_SMALL(heard.bursts[0].frequency_hz - 1607, 1.0);
    BOOST_CHECK_SMALL(heard.bursts[1].frequency_hz - 1950, 1.0);
    BOOST_TEST(heard.failed.empty());
    BOOST_TEST(heard.busy_changes.size() == 4u);
}

BOOST_DATA_TEST_CASE(a_burst_survives_20_ms_lost_added_or_zeroed,
                     std::vector<std::string>({"robust", "fast"}), mode)
{
    const double length = airtime(25, mode, 1200), step = length + 0.1;
    VoiceChannel channel(0.5 + 6 * step);
    for (int i = 0; i < 6; ++i)
        channel.add_burst({1200, 1480, 0}, mode, 25, 0.1 + i * step,
                          i < 3 ? 30 : weak_db(mode) + 4);
    std::vector<float>& audio = channel.audio();
    const std::size_t count = VoiceChannel::index(0.02);
    for (int i = 5; i >= 0; --i) {
        const auto fault =
            audio.begin() + VoiceChannel::index(0.1 + i * step + (0.3 + 0.07 * i) * length);
        if (i % 3 == 0)
            audio.erase(fault, fault + count);
        else if (i % 3 == 1)
            audio.insert(fault, count, 0);
        else
            std::fill_n(fault, count, 0);
    }
    check_all_arrive_upright(channel);
}

BOOST_DATA_TEST_CASE(a_full_packet_survives_a_sample_rate_half_a_percent_off, modes, mode)
{
    VoiceChannel channel(airtime(128, mode, 1200) + 0.4);
    channel.add_burst({1200, 1500, 0}, mode, 128, 0.1, 12);
    channel.resample(mode == "fast" ? 0.995 : 1.005);
    check_all_arrive_upright(channel);
}

BOOST_AUTO_TEST_CASE(a_slow_burst_is_followed_through_half_a_hertz_a_second)
{
    AirSettings settings = link_at("robust", 37.5, threshold_db("robust") + 2.5);
    settings.drift_hz_per_s = 0.5;
    settings.max_freq_offset = 40;
    SimulatedAir air(settings);
    BOOST_TEST(count_delivered(air, 10, 20, 25) >= 18u);
}

BOOST_AUTO_TEST_CASE(a_burst_beyond_the_search_is_not_taken_for_a_swapped_one)
{
    SimulatedAir air(link_at("robust", 1200, 45));
    for (int i = 0; i < 6; ++i)
        air.play(air.burst(air.random_payload(10), i % 2 == 0 ? 620 : -580));
    BOOST_REQUIRE_GE(air.received.size(), 3u);
    for (const ReceivedBurst& burst : air.received) {
        BOOST_TEST(!burst.iq_swapped);
        BOOST_CHECK_SMALL(std::abs(burst.freq_offset_hz) - 600, 25.0);
    }
}

BOOST_AUTO_TEST_CASE(an_sdr_hears_three_rates_at_once)
{
    constexpr double samp_rate = 96000;
    Samples samples(samp_rate / 2);
    const std::vector<double> rates = {9600, 4800, 2400};
    for (std::size_t i = 0; i < rates.size(); ++i) {
        Samples burst = modulate({static_cast<std::uint8_t>(i)}, samp_rate, rates[i]);
        for (std::size_t n = 0; n < burst.size(); ++n)
            burst[n] *= phasor(2 * pi * (13000.0 * i - 12000) * n / samp_rate);
        mix_into(samples, burst, 500);
    }
    std::vector<double> heard;
    Receiver receiver(samp_rate, 9600, 20e3, {4800, 2400});
    for (const Event& event : receiver.receive(samples.data(), samples.size()))
        if (const auto* const burst = std::get_if<ReceivedBurst>(&event))
            heard.push_back(burst->payload ? burst->symbol_rate : 0);
    BOOST_TEST(heard == rates);
}

BOOST_AUTO_TEST_SUITE_END()
