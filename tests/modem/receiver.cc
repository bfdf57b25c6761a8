#include "modem/common/pulse.h"
#include "modem/steady/format.h"
#include "trials.h"

#include <boost/test/unit_test.hpp>

#include <limits>

using namespace nlc::modem;

BOOST_AUTO_TEST_SUITE(burst_receiver)

BOOST_AUTO_TEST_CASE(nine_in_ten_short_bursts_arrive_four_decibels_under_the_noise)
{
    AirSettings settings;
    settings.esn0_db = -4;
    BOOST_TEST(count_delivered(settings, 200, 30) >= 180u);
}

BOOST_DATA_TEST_CASE(a_cheap_radio_costs_less_than_a_decibel, modes, mode)
{
    AirSettings settings = wide_search(0, mode);
    settings.set_energy(threshold_db(mode) + 1, 25);
    settings.rms = 0.02;
    settings.clock_error_ppm = 40;
    settings.drift_hz_per_s = 50;
    settings.dc = {0.3f, -0.2f};
    settings.eight_bits = true;
    BOOST_TEST(count_delivered(settings, 40, 25) >= 36u);
}

BOOST_DATA_TEST_CASE(the_sidelobes_of_a_clean_burst_neither_hide_nor_repeat_it, modes, mode)
{
    SimulatedAir air(wide_search(100, mode));
    BOOST_TEST(count_delivered(air, 20e3, 30, 20) == 30u);
    BOOST_TEST(air.failed.empty());
    BOOST_TEST(air.busy_changes.size() == 60u);
}

BOOST_AUTO_TEST_CASE(a_burst_out_of_perfect_silence_is_found_wherever_it_starts)
{
    const Modulator modulator({1, 2, 3, 4}, 5, 1, "steady", peak_to_rms);
    // Each burst starts two symbols later in the detector's blocks, which are 160 symbols apart.
    Samples samples(4 * 160 * 5 + 10);
    modulator.render(0, samples.size(), samples.data());
    Receiver receiver(48000, 9600, 20000);
    for (int i = 0; i < 81; ++i) {
        const std::vector<Event> events = receiver.receive(samples.data(), samples.size());
        BOOST_REQUIRE_EQUAL(events.size(), 3u);
        BOOST_REQUIRE(std::get<ReceivedBurst>(events[1]).payload);
    }
}

BOOST_DATA_TEST_CASE(the_longest_burst_is_followed_through_clock_error_and_drift, modes, mode)
{
    for (const double direction : {-1, 1}) {
        AirSettings settings;
        settings.mode = mode;
        settings.esn0_db = settings.mode == "fast" ? 4.5 : 0;
        settings.clock_error_ppm = 40 * direction;
        settings.drift_hz_per_s = 20 * direction;
        BOOST_TEST(count_delivered(settings, 1, max_payload_bytes) == 1u);
    }
}

BOOST_DATA_TEST_CASE(the_last_burst_needs_no_more_samples_at_any_rate_or_level, modes, mode)
{
    for (const double samp_rate : {19200.0, 44100.0, 250e3, 2e6})
        for (const double rms : {1e-7, 3e4}) {
            AirSettings settings;
            settings.mode = mode;
            settings.samp_rate = samp_rate;
            settings.rms = rms;
            BOOST_TEST(count_delivered(settings, 6, 1) == 6u);
        }
}

BOOST_AUTO_TEST_CASE(bursts_of_every_mode_back_to_back_arrive_in_order_though_forty_decibels_apart)
{
    SimulatedAir air(wide_search(6));
    std::vector<Payload> sent;
    for (int i = 0; i < 60; ++i) {
        air.set_mode(modes[i % 3]);
        sent.push_back(air.random_payload(1 + i % 17));
        air.play(air.burst(sent.back(), air.uniform(-17000, 17000), i % 2 * 40));
    }
    BOOST_REQUIRE(payloads_received(air) == sent);
    for (int i = 0; i < 60; ++i)
        BOOST_TEST(air.received[i].mode == modes[i % 3]);
    BOOST_TEST(air.failed.empty());
}

BOOST_AUTO_TEST_CASE(a_neighbour_thirty_decibels_stronger_hides_no_burst)
{
    SimulatedAir air(wide_search(0));
    const Samples neighbour = air.burst(air.random_payload(2000), 12000, 30);
    // It starts past its header, as another kind of station would.
    Samples samples(neighbour.begin() + 5000, neighbour.end());
    std::vector<Payload> sent;
    for (std::size_t start = 0; start + 4000 < samples.size(); start += 4000) {
        sent.push_back(air.random_payload(2));
        const Samples burst = air.burst(sent.back(), -8000);
        std::transform(burst.begin(), burst.end(), &samples[start], &samples[start], std::plus<>());
    }
    air.play(samples);
    BOOST_CHECK(payloads_received(air) == sent);
}

BOOST_DATA_TEST_CASE(snr_offset_and_position_are_measured, modes, mode)
{
    AirSettings settings = wide_search(6, mode);
    settings.samp_rate = 960000;
    SimulatedAir air(settings);
    air.play(air.silence(500));
    air.play(air.burst(air.random_payload(60), -17000));

    BOOST_REQUIRE_EQUAL(air.received.size(), 1u);
    BOOST_CHECK_SMALL(air.received[0].snr_db - 6, 0.5);
    BOOST_CHECK_SMALL(air.received[0].freq_offset_hz + 17000, 2.0);
    BOOST_CHECK_SMALL(air.received[0].position / 100.0 - (500 + pulse_reach), 0.1);
}

BOOST_DATA_TEST_CASE(swapped_i_and_q_are_noticed_and_upright_ones_are_not_blamed, modes, mode)
{
    for (const double search : {960, 20000})
        for (const bool swapped : {false, true}) {
            AirSettings settings = wide_search(10, mode);
            settings.max_freq_offset = search;
            SimulatedAir air(settings);
            for (int i = 0; i < 8; ++i) {
                const double offset = air.uniform(-0.8, 0.8) * search;
                Samples burst = air.burst(air.random_payload(20), offset);
                for (Sample& sample : burst)
                    sample = swapped ? Sample(sample.imag(), sample.real()) : sample;
                air.play(burst);
                BOOST_REQUIRE_EQUAL(air.received.size(), i + 1u);
                BOOST_TEST(air.received.back().iq_swapped == swapped);
                BOOST_CHECK_SMALL(air.received.back().freq_offset_hz - (swapped ? -offset : offset),
                                  10.0);
            }
        }
}

BOOST_DATA_TEST_CASE(a_radios_image_of_a_burst_is_not_a_second_burst, modes, mode)
{
    SimulatedAir air(wide_search(45, mode));
    for (int i = 0; i < 8; ++i) {
        Samples burst = air.burst(air.random_payload(20), air.uniform(8000, 17000));
        for (Sample& sample : burst)
            sample += 0.03f * std::conj(sample);
        air.play(burst);
        BOOST_REQUIRE_EQUAL(air.received.size(), i + 1u);
        BOOST_TEST(!air.received.back().iq_swapped);
    }
    BOOST_TEST(air.failed.empty());
}

BOOST_DATA_TEST_CASE(samples_that_are_not_numbers_leave_the_receiver_working, modes, mode)
{
    using limits = std::numeric_limits<float>;
    for (const float bad : {limits::quiet_NaN(), limits::infinity(), limits::max()}) {
        SimulatedAir air({mode});
        air.play(Samples(1000, {bad, -bad}));
        Samples burst = air.burst({1, 2, 3}, 0);
        burst[700] = bad;
        air.play(burst);
        BOOST_CHECK(payloads_received(air) == (std::vector<Payload>{{1, 2, 3}}));
    }
}

BOOST_DATA_TEST_CASE(a_stream_may_come_one_sample_at_a_time, modes, mode)
{
    SimulatedAir air({mode});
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
