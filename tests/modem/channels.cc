#include "modem/common/front_end.h"
// Each count leaves room for chance, since another CPU rounds differently and so draws anew.
#include "trials.h"

using namespace nlc::modem;

namespace {

std::size_t of_40_through(const Path& path, const std::string& mode, double symbol_rate,
                          double energy_db)
{
    AirSettings settings = link_at(mode, symbol_rate, energy_db);
    settings.path = path;
    return count_delivered(settings, 40);
}

} // namespace

BOOST_AUTO_TEST_SUITE(burst_channels)

BOOST_DATA_TEST_CASE(nine_in_ten_cross_white_noise_just_above_the_threshold, modes, mode)
{
    BOOST_TEST(count_delivered(link_at(mode, 9600, threshold_db(mode) + 0.4), 80) >= 72u);
}

BOOST_AUTO_TEST_CASE(robust_bursts_reach_a_moving_car)
{
    BOOST_TEST(of_40_through({40}, "robust", 9600, 32) >= 36u);
    BOOST_TEST(of_40_through({40}, "robust", 1200, 32) >= 36u);
    BOOST_TEST(of_40_through({2}, "robust", 1200, 33.5) >= 36u);
}

BOOST_AUTO_TEST_CASE(fast_bursts_reach_a_moving_car_with_more_power)
{
    BOOST_TEST(of_40_through({40}, "fast", 9600, 38) >= 36u);
}

BOOST_AUTO_TEST_CASE(robust_bursts_cross_the_ionosphere_with_echoes_short_and_long)
{
    BOOST_TEST(of_40_through({0, 1, 2e-3}, "robust", 300, 32) >= 36u);
    BOOST_TEST(of_40_through({0, 1, 3e-3}, "robust", 2400, 34) >= 36u);
    BOOST_TEST(of_40_through({20, 0, 3e-3}, "robust", 9600, 34) >= 36u);
}

BOOST_AUTO_TEST_CASE(an_echo_as_strong_as_the_burst_does_not_stop_a_strong_one)
{
    for (const double symbols_late : {0.5, 1.0, 2.4}) {
        BOOST_TEST(of_40_through({0, 1, symbols_late / 1200}, "robust", 1200, 50) >= 39u);
        BOOST_TEST(of_40_through({0, 1, symbols_late / 1200}, "fast", 1200, 50) >= 37u);
    }
}

BOOST_AUTO_TEST_CASE(the_start_of_a_robust_burst_may_fade_away)
{
    SimulatedAir air(link_at("robust", 9600, 32));
    for (int i = 0; i < 10; ++i) {
        Samples burst = air.burst(air.random_payload(25), 0);
        std::fill_n(burst.begin(), air.silence(250).size(), 0);
        air.play(burst);
    }
    BOOST_TEST(air.received.size() == 10u);
}

BOOST_DATA_TEST_CASE(a_satellites_drift_is_followed_at_a_low_symbol_rate, modes, mode)
{
    AirSettings settings = link_at(mode, 1200, 29);
    settings.drift_hz_per_s = -150;
    settings.max_freq_offset = 360;
    SimulatedAir air(settings);
    BOOST_TEST(count_delivered(air, 120, 30, 25) >= 27u);
}

BOOST_DATA_TEST_CASE(clicks_cost_little, modes, mode)
{
    for (const double samp_rate : {38400, 250'000}) {
        AirSettings settings = link_at(mode, 9600, threshold_db(mode) + 1);
        settings.samp_rate = samp_rate;
        settings.interference.clicks_per_s = 100;
        BOOST_TEST(count_delivered(settings, 30) >= 27u);
    }
}

BOOST_DATA_TEST_CASE(carriers_far_stronger_than_the_burst_cost_little, modes, mode)
{
    for (const double carrier_db : {10, 40}) {
        AirSettings settings = link_at(mode, 9600, threshold_db(mode) + 1.5);
        settings.interference.carriers = 2;
        settings.interference.carrier_db = carrier_db;
        BOOST_TEST(count_delivered(settings, 30) >= 27u);
    }
}

BOOST_AUTO_TEST_CASE(the_blanker_and_the_notch_leave_a_strong_burst_as_it_is)
{
    SimulatedAir air(link_at("robust", 9600, 90));
    Samples in = air.silence(300);
    for (const std::string& mode : modes) {
        air.set_mode(mode);
        mix_into(in, air.burst(air.random_payload(100), 500), in.size());
    }
    in = air.digitize(in);
    Samples out;
    FrontEnd(4).process(in.data(), in.size(), out);
    for (std::size_t i = 0; i < out.size(); ++i)
        BOOST_REQUIRE_SMALL(std::abs(out[i] - in[i]), 2e-3f);
}

BOOST_AUTO_TEST_CASE(noise_with_clicks_and_carriers_yields_nothing)
{
    AirSettings settings = wide_search(0);
    settings.interference.clicks_per_s = 100;
    settings.interference.carriers = 3;
    SimulatedAir air(settings);
    air.play(air.silence(100'000));
    BOOST_TEST(air.received.empty());
    BOOST_TEST(air.failed.empty());
    BOOST_TEST(air.busy_changes.empty());
}

BOOST_AUTO_TEST_SUITE_END()
