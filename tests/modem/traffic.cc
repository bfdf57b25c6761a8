// Bursts that repeat, overlap, or stop short.
#include "trials.h"

using namespace nlc::modem;

namespace {

/// The start of a burst that claims to be the longest, with all of its header.
Samples cut_off_burst(SimulatedAir& air, const std::string& mode, double offset_hz, double level_db)
{
    Samples burst = air.burst(Payload(max_payload_bytes), offset_hz, level_db);
    burst.resize(air.silence(mode == "robust" ? 560 : 240).size());
    return burst;
}

} // namespace

BOOST_AUTO_TEST_SUITE(burst_traffic)

BOOST_DATA_TEST_CASE(two_copies_too_weak_alone_add_up, modes, mode)
{
    SimulatedAir air(link_at(mode, 9600, threshold_db(mode) - 1.5));
    std::size_t delivered = 0, added_up = 0;
    for (int i = 0; i < 200; ++i) {
        const Payload payload = air.random_payload(25);
        for (int copy = 0; copy < 2; ++copy)
            air.play(air.burst(payload, air.uniform(-900, 900)));
        std::size_t copies = 0;
        for (const ReceivedBurst& burst : air.received) {
            BOOST_REQUIRE(burst.payload == payload);
            copies += burst.copies;
            added_up += burst.copies == 2;
        }
        BOOST_REQUIRE_LE(copies, 2u);
        delivered += copies > 0;
        air.received.clear();
    }
    BOOST_TEST(delivered >= 180u);
    BOOST_TEST(added_up >= 60u);
}

BOOST_DATA_TEST_CASE(a_failed_copy_of_what_has_since_arrived_does_not_yield_it_again, modes, mode)
{
    SimulatedAir air(link_at(mode, 9600, threshold_db(mode) - 2));
    for (int i = 0; i < 15; ++i) {
        const Payload payload = air.random_payload(25);
        air.play(air.burst(payload, 0));
        air.play(air.burst(payload, 0, 10));
        air.received.clear();
        air.play(air.burst(air.random_payload(25), 0));
        for (const ReceivedBurst& burst : air.received)
            BOOST_REQUIRE(burst.payload != payload);
    }
}

BOOST_DATA_TEST_CASE(a_burst_that_is_cut_off_delays_no_other_and_is_reported, modes, mode)
{
    SimulatedAir air({mode});
    Samples cut = air.burst(air.random_payload(400), 0);
    cut.resize(cut.size() / 10);
    air.play(cut);
    const Payload next = air.random_payload(10);
    air.play(air.burst(next, 0));
    BOOST_CHECK(payloads_received(air) == std::vector<Payload>{next});

    air.play(air.silence(mode_named(mode).symbol_count(400)));
    BOOST_TEST(air.received.size() == 1u);
    BOOST_REQUIRE_EQUAL(air.failed.size(), 1u);
    BOOST_TEST(air.failed[0].payload_bytes == 400u);
    BOOST_CHECK_SMALL(air.failed[0].snr_db - 10, 2.0);
}

BOOST_DATA_TEST_CASE(a_cut_off_burst_does_not_hide_the_weak_ones_after_it, modes, mode)
{
    SimulatedAir air(link_at(mode, 9600, threshold_db(mode) + 1));
    air.play(cut_off_burst(air, mode, 0, 5.5));
    BOOST_TEST(count_delivered(air, 0, 30, 25) >= 27u);
}

BOOST_DATA_TEST_CASE(a_long_burst_on_another_frequency_hides_no_weaker_one, modes, mode)
{
    AirSettings settings = wide_search(0, mode);
    settings.set_energy(threshold_db(mode) + 2, 25);
    SimulatedAir air(settings);
    Samples samples = air.burst(air.random_payload(600), 12000, 5);
    for (std::size_t i = 0; i < 10; ++i) {
        const Samples burst = air.burst(air.random_payload(25), -8000);
        mix_into(samples, burst, 3000 + i * burst.size());
    }
    air.play(samples);
    BOOST_TEST(air.received.size() == 11u);
}

BOOST_DATA_TEST_CASE(a_flood_of_headers_shuts_out_neither_a_short_burst_nor_a_long_one, modes, mode)
{
    SimulatedAir air(wide_search(10, mode));
    const std::vector<Payload> sent = {{42}, air.random_payload(max_payload_bytes)};
    Samples samples = air.burst(sent[1], -8000);
    const Samples header = cut_off_burst(air, mode, 9000, 0);
    // They come first, so that each of them ends before the true one does.
    samples.insert(samples.begin(), 41 * header.size() / 2, 0);
    for (std::size_t i = 0; i < 30; ++i)
        mix_into(samples, header, i * header.size());
    mix_into(samples, air.burst(sent[0], 9000), 30 * header.size());
    air.play(samples);
    BOOST_CHECK(payloads_received(air) == sent);
}

BOOST_DATA_TEST_CASE(busy_lasts_from_a_bursts_header_to_its_end, modes, mode)
{
    SimulatedAir air({mode});
    air.play(air.silence(1000));
    const Samples burst = air.burst(air.random_payload(100), 300);
    const auto middle = burst.begin() + burst.size() * 3 / 4;
    air.play({burst.begin(), middle});
    BOOST_REQUIRE_EQUAL(air.busy_changes.size(), 1u);
    BOOST_TEST(air.busy_changes[0].busy);
    BOOST_CHECK_SMALL(air.busy_changes[0].position / 4.0 - 1007, 1.0);

    air.play({middle, burst.end()});
    BOOST_REQUIRE_EQUAL(air.busy_changes.size(), 2u);
    BOOST_TEST(!air.busy_changes[1].busy);
    BOOST_CHECK_SMALL((air.busy_changes[1].position - 1.0 * burst.size()) / 4 - 1000, 40.0);
}

BOOST_DATA_TEST_CASE(busy_ends_soon_after_a_burst_is_cut_off, modes, mode)
{
    SimulatedAir air({mode});
    air.play(cut_off_burst(air, mode, 0, 0));
    air.play(air.silence(1500));
    BOOST_REQUIRE_EQUAL(air.busy_changes.size(), 2u);
    BOOST_TEST(!air.busy_changes[1].busy);
}

BOOST_AUTO_TEST_SUITE_END()
