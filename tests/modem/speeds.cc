// What link adaptation stands on.
#include "trials.h"

using namespace nlc::modem;

namespace {

/// Of the bursts that arrive, the share that say that their path fades.
double share_fading(const std::string& mode, const Path& path, double esn0_db)
{
    AirSettings settings{mode, 4800, 1200, 60, esn0_db};
    settings.path = path;
    SimulatedAir air(settings);
    BOOST_REQUIRE_GE(count_delivered(air, 50, 16, 16), 10u);
    const auto is_fading = [](const ReceivedBurst& burst) { return burst.is_fading; };
    return std::count_if(air.received.begin(), air.received.end(), is_fading) /
           static_cast<double>(air.received.size());
}

} // namespace

BOOST_AUTO_TEST_SUITE(speeds)

BOOST_AUTO_TEST_CASE(a_line_and_its_reply_are_brief)
{
    constexpr std::size_t tails = 2 * pulse_reach;
    BOOST_TEST(symbol_count(16, "brief") + symbol_count(5, "brief") + 2 * tails <= 980u);
    for (const std::size_t bytes : {5, 16})
        BOOST_TEST(count_delivered({"brief", 4800, 1200, 60, -3}, 40, bytes) >= 37u);
}

BOOST_AUTO_TEST_CASE(a_burst_tells_whether_its_path_fades)
{
    for (const std::string mode : {"robust", "qpsk-1/3"}) {
        BOOST_TEST(share_fading(mode, {0, 1, 2e-3}, 4) > 0.8);
        BOOST_TEST(share_fading(mode, {}, 1) < 0.15);
    }
    BOOST_TEST(share_fading("robust", {10}, 6) > 0.8);
    BOOST_TEST(share_fading("steady", {}, 25) < 0.15);
}

BOOST_AUTO_TEST_CASE(fading_never_asks_for_less_and_only_steady_cannot_bear_it)
{
    for (const std::string_view mode : mode_names())
        for (const std::size_t bytes : {1, 100, 4096})
            for (const double rate : {600.0, 9600.0, 1e6}) {
                const double faded = required_snr_db(bytes, mode, rate, true);
                BOOST_TEST(faded > required_snr_db(bytes, mode, rate, false));
                BOOST_TEST(std::isfinite(faded) == (mode != "steady"));
            }
    BOOST_TEST(std::isinf(required_snr_db(max_payload_bytes + 1, "fast", 1200, false)));
    BOOST_CHECK_THROW(required_snr_db(10, "quick", 1200, false), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(every_audio_speed_fits_a_voice_channel)
{
    BOOST_TEST(audio_speeds().size() == 8 * mode_names().size());
    for (const Speed& speed : audio_speeds())
        BOOST_CHECK_NO_THROW(Passband{speed.symbol_rate}.check(8000));
}

BOOST_AUTO_TEST_SUITE_END()
