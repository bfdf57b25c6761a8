#include "link/sequence_numbers.h"
#include "trio.h"

namespace nlc::link {

BOOST_AUTO_TEST_SUITE(restarts)

BOOST_FIXTURE_TEST_CASE(the_same_text_after_a_restart_at_either_end_is_a_new_message, Trio)
{
    for (const std::size_t restarted : {ann, bob, ann, ann}) {
        send(ann, "Again.", "G4XYZ");
        send(ann, "Again.");
        run();
        restart(restarted);
    }
    BOOST_TEST(log[bob].texts == Texts(8, "Again."), each);
    BOOST_TEST(log[ann].sent.size() == 8u);
}

BOOST_FIXTURE_TEST_CASE(an_acknowledgement_from_before_a_restart_confirms_nothing, Trio)
{
    send(ann, "Again.", "G4XYZ");
    run();
    restart(ann);
    lose_all_from(ann);
    send(ann, "Again.", "G4XYZ");
    plan(0.5, [&] { hear(ann, log[bob].sent.at(0).packet); });
    run();
    BOOST_TEST(log[ann].states == (Texts{"sent", "delivered", "sent", "failed"}), each);
}

BOOST_AUTO_TEST_CASE(a_clock_that_was_set_back_loses_no_message)
{
    for (const Seconds step : {-1.0, -200.0, -5000.0, -9000.0, -1.8e9}) {
        Trio trio([](Settings& settings) { settings.retries = 0; });
        trio.send(ann, "Before.", "G4XYZ");
        trio.run();
        trio.restart(ann, false, step);
        trio.send(ann, noise(300), "G4XYZ");
        trio.send(ann, "After.", "G4XYZ");
        trio.run();
        BOOST_TEST(trio.log[bob].texts == (Texts{"Before.", noise(300), "After."}), each);
        const Texts& states = trio.log[ann].states;
        BOOST_TEST(std::count(states.begin(), states.end(), "delivered") == 3);
        BOOST_TEST(trio.log[ann].last_status.tries == 1u);
    }
}

BOOST_FIXTURE_TEST_CASE(a_clock_that_was_set_back_loses_broadcasts_for_five_minutes_at_most, Trio)
{
    send(ann, "Before.");
    run();
    restart(ann, false, -400);
    send(ann, "Far back.");
    run();
    restart(ann, false, -290);
    run_for(300);
    send(ann, "Later.");
    run();
    BOOST_TEST(log[bob].texts == (Texts{"Before.", "Far back.", "Later."}), each);
}

BOOST_AUTO_TEST_CASE(only_a_receiver_with_its_memory_knows_a_repeat_after_its_restart)
{
    for (const bool keeps_memory : {true, false}) {
        Trio trio;
        trio.lose(bob, {0});
        trio.send(ann, "Open the gate.", "G4XYZ");
        trio.plan(0.5, [&] { trio.restart(bob, keeps_memory); });
        trio.run();
        BOOST_TEST(trio.log[bob].texts.size() == (keeps_memory ? 1u : 2u));
        BOOST_TEST(trio.log[ann].states == confirmed, each);
    }
}

BOOST_AUTO_TEST_CASE(the_same_text_is_shown_again_when_the_numbers_come_round)
{
    constexpr Seconds wrap = (number_mask + 1) / numbers_per_second;
    for (const Seconds period : {wrap / 8, wrap / 4, wrap}) {
        Trio trio;
        for (int message = 0; message < 20; ++message) {
            trio.send(ann, "OK", "G4XYZ");
            trio.run_for(period);
        }
        BOOST_TEST(trio.log[bob].texts.size() == 20u);
    }
}

BOOST_FIXTURE_TEST_CASE(the_same_text_is_shown_after_each_boot_with_the_same_clock, Trio)
{
    for (int boot = 0; boot < 5; ++boot) {
        restart(ann, false, boot == 0 ? 0 : -600);
        send(ann, "Power is back.", "G4XYZ");
        run_for(600);
    }
    BOOST_TEST(log[bob].texts.size() == 5u);
    BOOST_TEST(std::count(log[ann].states.begin(), log[ann].states.end(), "delivered") == 5);
}

BOOST_FIXTURE_TEST_CASE(a_true_repeat_after_a_long_gap_is_confirmed_and_not_shown_again, Trio)
{
    lose(bob, {0});
    send(ann, "Once.", "G4XYZ");
    plan(0.3, [&] { set_busy(ann, true); });
    run();
    BOOST_TEST(log[ann].sent.at(1).at - log[ann].sent.at(0).at > 30);
    BOOST_TEST(log[bob].texts == Texts{"Once."}, each);
    BOOST_TEST(log[ann].states == confirmed, each);
}

BOOST_AUTO_TEST_CASE(the_memory_holds_whatever_the_clock_does_across_the_restart)
{
    for (const Seconds step : {-1e9, -9000.0, 9000.0, 1e9}) {
        Trio trio;
        trio.lose(bob, {0});
        trio.send(ann, "Open the gate.", "G4XYZ");
        trio.plan(0.5, [&] { trio.restart(bob, true, step); });
        trio.run();
        BOOST_TEST(trio.log[bob].texts.size() == 1u);
        BOOST_TEST(trio.log[ann].states == confirmed, each);
    }
}

BOOST_AUTO_TEST_CASE(a_long_message_outlasts_the_receivers_restart_near_its_end)
{
    Trio trio([](Settings& settings) { settings.retries = 2; });
    trio.send(ann, noise(12000), "G4XYZ");
    while (trio.log[ann].sent.size() < 90)
        trio.run_for(0.1);
    trio.restart(bob);
    trio.run();
    BOOST_TEST(trio.log[ann].states == confirmed, each);
    BOOST_TEST(trio.log[bob].texts == Texts{noise(12000)}, each);
}

BOOST_FIXTURE_TEST_CASE(a_memory_that_is_cut_or_damaged_is_refused, Trio)
{
    send(ann, "One.", "G4XYZ");
    run();
    const Bytes memory = (*this)[bob].memory();
    for (std::size_t at = 1; at < memory.size(); ++at) {
        Bytes damaged = memory;
        damaged[at] ^= 4;
        for (const Bytes& bad : {damaged, memory.substr(0, at)})
            BOOST_CHECK_EXCEPTION(Station(usual_settings("G4XYZ"), 0, bad), InputError,
                                  test::says("memory"));
    }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
