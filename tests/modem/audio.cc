// The audio receiver, which is told nothing.
#include "voice_channel.h"

using namespace nlc::modem;

BOOST_AUTO_TEST_SUITE(audio_receiver)

BOOST_AUTO_TEST_CASE(every_rate_is_heard_at_once_and_named_with_its_frequency)
{
    const std::vector<Passband> places = {{18.75, 320, 0}, {37.5, 2670, 0}, {75, 420, 0},
                                          {150, 2500, 0},  {300, 720, 0},   {600, 1400, 0}};
    VoiceChannel channel(14);
    for (const Passband& place : places)
        channel.add_burst(place, "fast", 2, 0.3, 12);
    channel.add_burst({1200, 1500, 0}, "steady", 2, 2, 12);
    const Heard heard = channel.hear();

    BOOST_REQUIRE(heard.payloads() == channel.sent());
    BOOST_TEST(heard.failed.empty());
    for (const Passband& place : places) {
        const auto burst =
            std::find_if(heard.bursts.begin(), heard.bursts.end(),
                         [&](const auto& any) { return any.symbol_rate == place.symbol_rate; });
        BOOST_REQUIRE(burst != heard.bursts.end());
        BOOST_CHECK_SMALL(burst->frequency_hz - place.center, 1.0);
        BOOST_CHECK_SMALL(burst->freq_offset_hz - (place.center - 1500), 1.0);
        BOOST_CHECK_SMALL(burst->snr_db - 12, 1.5);
    }
}

BOOST_DATA_TEST_CASE(bursts_that_start_together_arrive_though_thirty_decibels_apart, modes, mode)
{
    VoiceChannel channel(2.5);
    for (int i = 0; i < 4; ++i)
        channel.add_burst({300, 600.0 + 550 * i, 0}, mode, 3, 0.1, 4 + i * 10);
    const Heard heard = channel.hear();
    BOOST_CHECK(heard.payloads() == channel.sent());
    BOOST_TEST(heard.failed.empty());
}

BOOST_AUTO_TEST_CASE(busy_names_the_bands_in_use_and_whether_they_touch_the_channel)
{
    VoiceChannel channel(3);
    channel.add_burst({300, 2300, 0}, "fast", 50, 0.1, 15);
    channel.add_burst({600, 900, 0}, "fast", 30, 1, 15);
    const std::vector<BusyChange> changes = channel.hear({150, 800, 50}).busy_changes;

    BOOST_REQUIRE_EQUAL(changes.size(), 4u);
    for (std::size_t i = 0; i < 4; ++i) {
        BOOST_TEST(changes[i].busy == (i < 3));
        BOOST_TEST(changes[i].channel_busy == (i == 1));
    }
    BOOST_REQUIRE_EQUAL(changes[1].bands.size(), 2u);
    BOOST_CHECK_SMALL(changes[1].bands[0].low - (900 - 405), 5.0);
    BOOST_CHECK_SMALL(changes[1].bands[1].high - (2300 + 202.5), 5.0);
    BOOST_CHECK_SMALL(changes[1].position / VoiceChannel::samp_rate - 1, 0.02);
}

BOOST_AUTO_TEST_CASE(a_rate_that_is_given_is_heard_too_and_once_on_either_sideband)
{
    for (const Passband given : {Passband{1777, 1500, 100, true}, Passband{1200.1, 1400, 100}}) {
        VoiceChannel channel(1);
        channel.add_burst({given.symbol_rate, given.center, 0, given.lsb}, "robust", 3, 0.1, 10);
        const Heard heard = channel.hear(given);
        BOOST_REQUIRE(heard.payloads() == channel.sent());
        BOOST_TEST(!heard.bursts[0].iq_swapped);
        BOOST_CHECK_SMALL(heard.bursts[0].frequency_hz - given.center, 1.0);
    }
}

BOOST_AUTO_TEST_CASE(anybodys_signal_is_noticed_and_a_quiet_band_is_found_beside_it)
{
    VoiceChannel channel(6);
    channel.add_tone(1500, 2, 4, 0);
    AudioReceiver receiver(VoiceChannel::samp_rate);
    const auto play = [&](double from_s, double to_s) {
        receiver.receive(&channel.audio()[from_s * VoiceChannel::samp_rate],
                         (to_s - from_s) * VoiceChannel::samp_rate);
    };
    play(0, 2);
    BOOST_TEST(!receiver.is_occupied({300, 2700}));
    BOOST_CHECK_SMALL(receiver.quietest(400).low - 1300, 1.0);
    play(2, 2.25);
    BOOST_TEST(receiver.is_occupied({690, 2310}));
    BOOST_TEST(!receiver.is_occupied({300, 1400}));
    play(2.25, 4.5);
    BOOST_TEST(!receiver.is_occupied({300, 2700}));
    BOOST_TEST(receiver.level_db({1450, 1550}) > 8);
    BOOST_TEST(receiver.level_db({600, 900}) < 1);
    BOOST_TEST(!receiver.quietest(400).overlaps({1498, 1502}));
    BOOST_CHECK_THROW(receiver.quietest(3000), std::invalid_argument);
    BOOST_CHECK_THROW(receiver.is_occupied({2000, 1000}), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
