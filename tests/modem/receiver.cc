#include "modem/common/pulse.h"
#include "simulated_air.h"

#include <boost/test/unit_test.hpp>

#include <limits>

using namespace nlc::modem;

namespace {

Payload random_payload(SimulatedAir& air, std::size_t size)
{
    Payload payload(size);
    std::generate(payload.begin(), payload.end(), [&] { return air.uniform(0, 256); });
    return payload;
}

std::vector<Payload> payloads_received(const SimulatedAir& air)
{
    std::vector<Payload> payloads;
    for (const ReceivedBurst& burst : air.received)
        payloads.push_back(burst.payload);
    return payloads;
}

/// How many of `count` bursts arrive, at random times and offsets. Any wrong payload fails.
std::size_t count_delivered(const AirSettings& settings, std::size_t count, std::size_t bytes)
{
    SimulatedAir air(settings);
    for (std::size_t i = 0; i < count; ++i) {
        const Payload payload = random_payload(air, bytes);
        const std::size_t before = air.received.size();
        air.play(air.silence(air.uniform(0, 200)));
        air.play(air.burst(payload, air.uniform(-1, 1) * settings.max_freq_offset));
        BOOST_REQUIRE_LE(air.received.size(), before + 1);
        BOOST_REQUIRE(air.received.size() == before || air.received.back().payload == payload);
    }
    return air.received.size();
}

AirSettings wide_search(double esn0_db)
{
    AirSettings settings;
    settings.samp_rate = 96000;
    settings.max_freq_offset = 20000;
    settings.esn0_db = esn0_db;
    return settings;
}

} // namespace

BOOST_AUTO_TEST_SUITE(burst_receiver)

BOOST_AUTO_TEST_CASE(nine_in_ten_short_bursts_arrive_four_decibels_under_the_noise)
{
    AirSettings settings;
    settings.esn0_db = -4;
    BOOST_TEST(count_delivered(settings, 200, 30) >= 180u);
}

BOOST_AUTO_TEST_CASE(a_cheap_radio_costs_less_than_a_decibel)
{
    AirSettings settings = wide_search(-3.2);
    settings.rms = 0.02;
    settings.clock_error_ppm = 40;
    settings.drift_hz_per_s = 50;
    settings.dc = {0.3f, -0.2f};
    settings.eight_bits = true;
    BOOST_TEST(count_delivered(settings, 100, 30) >= 90u);
}

BOOST_AUTO_TEST_CASE(the_sidelobes_of_a_clean_burst_neither_hide_nor_repeat_it)
{
    BOOST_TEST(count_delivered(wide_search(100), 100, 20) == 100u);
}

BOOST_AUTO_TEST_CASE(a_burst_out_of_perfect_silence_is_found_wherever_it_starts)
{
    const Modulator modulator({1, 2, 3, 4}, 5);
    // Each burst starts two symbols later in the detector's blocks, which are 162 symbols apart.
    Samples samples(4 * 162 * 5 + 10);
    modulator.render(0, samples.size(), samples.data());
    Receiver receiver(48000, 9600, 20000);
    for (int i = 0; i < 81; ++i)
        BOOST_REQUIRE_EQUAL(receiver.receive(samples.data(), samples.size()).size(), 1u);
}

BOOST_AUTO_TEST_CASE(the_longest_burst_is_followed_through_clock_error_and_drift)
{
    for (const double direction : {-1, 1}) {
        AirSettings settings;
        settings.esn0_db = 0;
        settings.clock_error_ppm = 40 * direction;
        settings.drift_hz_per_s = 20 * direction;
        BOOST_TEST(count_delivered(settings, 1, max_payload_bytes) == 1u);
    }
}

BOOST_AUTO_TEST_CASE(the_last_burst_needs_no_more_samples_at_any_rate_or_level)
{
    for (const double samp_rate : {19200.0, 44100.0, 250e3, 2e6})
        for (const double rms : {1e-7, 3e4}) {
            AirSettings settings;
            settings.samp_rate = samp_rate;
            settings.rms = rms;
            BOOST_TEST(count_delivered(settings, 10, 1) == 10u);
        }
}

BOOST_AUTO_TEST_CASE(bursts_back_to_back_arrive_in_order_though_forty_decibels_apart)
{
    SimulatedAir air(wide_search(3));
    std::vector<Payload> sent;
    for (int i = 0; i < 60; ++i) {
        sent.push_back(random_payload(air, 1 + i % 7));
        air.play(air.burst(sent.back(), air.uniform(-17000, 17000), i % 2 * 40));
    }
    BOOST_CHECK(payloads_received(air) == sent);
}

BOOST_AUTO_TEST_CASE(a_neighbour_thirty_decibels_stronger_hides_no_burst)
{
    SimulatedAir air(wide_search(0));
    const Samples neighbour = air.burst(random_payload(air, 2000), 12000, 30);
    // It starts past its header, as another kind of station would.
    Samples samples(neighbour.begin() + 5000, neighbour.end());
    std::vector<Payload> sent;
    for (std::size_t start = 0; start + 4000 < samples.size(); start += 4000) {
        sent.push_back(random_payload(air, 2));
        const Samples burst = air.burst(sent.back(), -8000);
        std::transform(burst.begin(), burst.end(), &samples[start], &samples[start], std::plus<>());
    }
    air.play(samples);
    BOOST_CHECK(payloads_received(air) == sent);
}

BOOST_AUTO_TEST_CASE(snr_offset_and_position_are_measured)
{
    AirSettings settings = wide_search(6);
    settings.samp_rate = 960000;
    SimulatedAir air(settings);
    air.play(air.silence(500));
    air.play(air.burst(random_payload(air, 60), -17000));

    BOOST_REQUIRE_EQUAL(air.received.size(), 1u);
    BOOST_CHECK_SMALL(air.received[0].snr_db - 6, 0.5);
    BOOST_CHECK_SMALL(air.received[0].freq_offset_hz + 17000, 2.0);
    BOOST_CHECK_SMALL(air.received[0].position / 100.0 - (500 + pulse_reach), 0.1);
}

BOOST_AUTO_TEST_CASE(a_burst_that_is_cut_off_delays_no_other_and_is_counted)
{
    SimulatedAir air({});
    Samples cut = air.burst(random_payload(air, 200), 0);
    cut.resize(cut.size() / 10);
    air.play(cut);
    const Payload next = random_payload(air, 10);
    air.play(air.burst(next, 0));
    BOOST_CHECK(payloads_received(air) == std::vector<Payload>{next});

    air.play(air.silence(burst_symbols(200)));
    BOOST_TEST(air.received.size() == 1u);
    BOOST_TEST(air.receiver().damaged() == 1u);
}

BOOST_AUTO_TEST_CASE(a_flood_of_headers_for_long_bursts_does_not_shut_out_a_short_one)
{
    SimulatedAir air({});
    Samples header = air.burst(Payload(max_payload_bytes), 0);
    header.resize(air.silence(header_symbols + 20).size());
    for (int i = 0; i < 50; ++i)
        air.play(header);
    air.play(air.burst({42}, 0));
    BOOST_CHECK(payloads_received(air) == std::vector<Payload>{{42}});
}

BOOST_AUTO_TEST_CASE(noise_yields_nothing)
{
    SimulatedAir air(wide_search(0));
    air.play(air.silence(100'000));
    BOOST_TEST(air.received.empty());
    BOOST_TEST(air.receiver().damaged() == 0u);
}

BOOST_AUTO_TEST_CASE(samples_that_are_not_numbers_leave_the_receiver_working)
{
    using limits = std::numeric_limits<float>;
    for (const float bad : {limits::quiet_NaN(), limits::infinity(), limits::max()}) {
        SimulatedAir air({});
        air.play(Samples(1000, {bad, -bad}));
        Samples burst = air.burst({1, 2, 3}, 0);
        burst[1000] = bad;
        air.play(burst);
        BOOST_CHECK(payloads_received(air) == (std::vector<Payload>{{1, 2, 3}}));
    }
}

BOOST_AUTO_TEST_CASE(a_stream_may_come_one_sample_at_a_time)
{
    SimulatedAir air({});
    for (const Sample sample : air.burst({7}, 500))
        air.play({sample});
    BOOST_CHECK(payloads_received(air) == std::vector<Payload>{{7}});
}

BOOST_AUTO_TEST_CASE(impossible_rates_are_refused)
{
    BOOST_CHECK_THROW(Receiver(9600, 9600, 0), std::invalid_argument);
    BOOST_CHECK_THROW(Receiver(-48000, -9600, 0), std::invalid_argument);
    BOOST_CHECK_THROW(Receiver(std::nan(""), 9600, 0), std::invalid_argument);
    BOOST_CHECK_THROW(Receiver(48000, 9600, -1), std::invalid_argument);
    BOOST_CHECK_THROW(Receiver(48000, 9600, std::nan("")), std::invalid_argument);
    BOOST_CHECK_THROW(Receiver(2e6, 100, 1e6), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
