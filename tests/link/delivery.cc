#include "model/small_model.h"
#include "trio.h"

#include <nlc/frame.h>
#include <nlc/frame_cutter.h>

#include <set>

namespace nlc::link {

using test::says;

BOOST_AUTO_TEST_SUITE(delivery)

BOOST_FIXTURE_TEST_CASE(a_message_is_shown_to_its_addressee_alone_and_confirmed, Trio)
{
    signal = Signal{-3.6, 1234.4};
    send(ann, "The road is open.", "g4xyz");
    run();
    BOOST_TEST(log[bob].texts == Texts{"The road is open."}, each);
    BOOST_TEST(log[bob].received.at(0).from == "M0ABC");
    BOOST_TEST(log[bob].received.at(0).to == "G4XYZ");
    BOOST_TEST(log[ann].states == confirmed, each);
    BOOST_TEST(log[ann].last_status.remote.value().snr_db == -3.5);
    BOOST_TEST(log[ann].last_status.remote.value().freq_offset_hz.value() == 1234);
    BOOST_TEST((log[ann].texts.empty() && log[cat].texts.empty() && log[cat].sent.empty()));
    BOOST_TEST((log[ann].sent.size() == 1u && log[bob].sent.size() == 1u));
}

BOOST_FIXTURE_TEST_CASE(a_broadcast_goes_once_and_nobody_answers_it, Trio)
{
    send(ann, "ok");
    send(ann, "ok");
    send(ann, noise(400));
    run();
    for (const std::size_t other : {bob, cat}) {
        BOOST_TEST(log[other].texts == (Texts{"ok", "ok", noise(400)}), each);
        BOOST_TEST(log[other].sent.empty());
    }
    BOOST_TEST(log[ann].states == Texts(3, "sent"), each);
    BOOST_TEST(log[ann].texts.empty());
}

BOOST_FIXTURE_TEST_CASE(six_character_call_signs_cost_8_and_12_bytes, Trio)
{
    signal = Signal{10, -100};
    add(usual_settings("VK9/-0"));
    log.resize(size());
    free_at.resize(size());
    const std::size_t frame = encode(*load_model("web15"), "The road is open.").size();
    send(cat, "The road is open.");
    send(cat, "The road is open.", "VK9/-0");
    run();
    BOOST_TEST(log[cat].sent.at(0).packet.size() == frame + 8);
    BOOST_TEST(log[cat].sent.at(1).packet.size() == frame + 12);
    BOOST_TEST(log.back().sent.at(0).packet.size() == 12u);
}

BOOST_FIXTURE_TEST_CASE(repeats_are_the_same_bytes_at_random_times_and_then_it_fails, Trio)
{
    lose_all_from(bob);
    plan(0.5, [&] { signal = Signal{7, 7}; });
    send(ann, "Anyone?", "G4XYZ");
    run();
    BOOST_TEST(log[ann].states == given_up, each);
    BOOST_TEST(log[bob].texts.size() == 1u);
    BOOST_REQUIRE(log[ann].sent.size() == 1 + (*this)[ann].settings().retries);
    std::set<long> gaps_ms;
    for (std::size_t copy = 1; copy < log[ann].sent.size(); ++copy) {
        BOOST_TEST(log[ann].sent[copy].packet == log[ann].sent[0].packet);
        BOOST_TEST(log[bob].sent.at(copy).packet == log[bob].sent[0].packet);
        gaps_ms.insert(std::lround(1000 * (log[ann].sent[copy].at - log[ann].sent[copy - 1].at)));
    }
    BOOST_TEST(gaps_ms.size() > 8u);
}

BOOST_AUTO_TEST_CASE(no_repeat_comes_before_ack_timeout)
{
    Trio trio([](Settings& settings) { settings.ack_timeout = 20; });
    trio.lose(ann, {0});
    trio.send(ann, "Slow.", "G4XYZ");
    trio.run();
    BOOST_TEST(trio.log[ann].last_status.tries == 2u);
    BOOST_TEST(trio.log[ann].last_status.delay > 20);
    BOOST_TEST(trio.log[ann].last_status.delay < 22);
    BOOST_TEST(trio.log[ann].last_status.round_trip < 1);
}

BOOST_FIXTURE_TEST_CASE(a_station_that_is_silent_holds_up_no_other, Trio)
{
    send(ann, "Hello?", "N0BODY");
    send(ann, "Hello.", "G4XYZ");
    run_for(2);
    BOOST_TEST(log[ann].states == (Texts{"sent", "sent", "delivered"}), each);
}

BOOST_FIXTURE_TEST_CASE(a_message_that_comes_after_a_later_one_is_not_shown, Trio)
{
    for (const std::string to : {"G4XYZ", ""}) {
        lose_all_from(ann);
        send(ann, "First.", to);
        run();
        const Bytes late = log[ann].sent.back().packet;
        lose(ann, {});
        send(ann, "Second.", to);
        run();
        hear(bob, late);
        run();
    }
    BOOST_TEST(log[bob].texts == Texts(2, "Second."), each);
}

BOOST_FIXTURE_TEST_CASE(numbers_that_come_round_again_lose_nothing, Trio)
{
    constexpr Seconds whole_round = 16384;
    const std::vector<Seconds> gaps = {whole_round, whole_round - 60, whole_round / 2, 7100, 7300};
    send(ann, "Beacon.");
    send(ann, "Beacon.", "G4XYZ");
    for (const Seconds gap : gaps) {
        run_for(gap);
        send(ann, "Beacon.");
        send(ann, "Beacon.", "G4XYZ");
    }
    run();
    BOOST_TEST(log[bob].texts.size() == 2 * (1 + gaps.size()));
    BOOST_TEST(log[ann].sent.size() == log[bob].texts.size());
}

BOOST_AUTO_TEST_CASE(a_message_that_cannot_be_read_fails_at_once_with_the_cause)
{
    Trio trio([](Settings& settings) {
        if (settings.callsign == "M0ABC")
            settings.models = {test::small_model("Our own words.", 200)};
    });
    trio.send(ann, "Our own words.", "G4XYZ");
    trio.run();
    BOOST_TEST(trio.log[ann].states == given_up, each);
    BOOST_TEST(trio.log[ann].last_status.tries == 1u);
    BOOST_TEST(trio.log[ann].last_status.cause.find("lacks the model") != std::string::npos);
    BOOST_TEST(trio.log[bob].causes.at(0).find("needs model tag") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_listening_station_shows_all_once_and_never_transmits)
{
    Trio trio([](Settings& settings) { settings.listen = settings.callsign != "M0ABC"; });
    trio.send(ann, "For Bob.", "G4XYZ");
    trio.send(ann, noise(300), "G4XYZ");
    trio.run();
    for (const std::size_t listener : {bob, cat}) {
        BOOST_TEST(trio.log[listener].texts == (Texts{"For Bob.", noise(300)}), each);
        BOOST_TEST(trio.log[listener].sent.empty());
    }
    BOOST_CHECK_EXCEPTION(trio.send(bob, "No."), InputError, says("listening"));
    BOOST_CHECK_EXCEPTION(Station(usual_settings(""), 0).prepare("No.", ""), InputError,
                          says("call sign"));
}

BOOST_AUTO_TEST_CASE(sealed_packets_survive_padding_and_a_stream_and_no_damage_is_shown)
{
    Trio trio([](Settings& settings) { settings.seal = true; });
    trio.lose_all_from(ann);
    trio.send(ann, "Sealed.", "G4XYZ");
    trio.run_for(0.1);
    const Bytes packet = trio.log[ann].sent.at(0).packet;
    for (std::size_t bit = 0; bit < 8 * packet.size(); ++bit) {
        Bytes damaged = packet;
        damaged[bit / 8] ^= static_cast<char>(1 << bit % 8);
        trio.hear(bob, damaged);
    }
    BOOST_TEST(trio.log[bob].causes.size() == 8 * packet.size());

    FrameCutter cutter;
    cutter.push(packet + packet);
    trio.hear(bob, cutter.next().value().bytes + Bytes(20, '\0'));
    trio.run();
    BOOST_TEST(trio.log[bob].texts == Texts{"Sealed."}, each);
    BOOST_TEST(trio.log[ann].states == confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(what_cannot_be_sent_is_refused_with_the_cause, Trio)
{
    BOOST_CHECK_EXCEPTION(send(ann, "Hi.", "M0 ABC"), InputError, says("call sign"));
    BOOST_CHECK_EXCEPTION(send(ann, "Hi.", "m0abc"), InputError, says("itself"));
    BOOST_CHECK_EXCEPTION(send(ann, Bytes(16385, 'a')), InputError, says("max_text"));
    for (int station = 0; station < 1024; ++station)
        send(ann, "Hi.", std::to_string(station));
    BOOST_CHECK_EXCEPTION(send(ann, "Hi.", "G4XYZ"), InputError, says("1024 stations"));

    Trio narrow([](Settings& settings) { settings.mtu = 16; });
    BOOST_CHECK_EXCEPTION(narrow.send(ann, noise(20), "G4XYZ"), InputError, says("raise mtu"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(parts)

BOOST_FIXTURE_TEST_CASE(only_missing_parts_go_again, Trio)
{
    lose(ann, {1, 3});
    send(ann, noise(600), "G4XYZ");
    run();
    BOOST_TEST(parts_sent_by(ann) == (Counts{0, 1, 2, 3, 4, 5, 1, 3}), each);
    BOOST_TEST(log[bob].sent.size() == 2u);
    BOOST_TEST(log[bob].texts == Texts{noise(600)}, each);
    BOOST_TEST(log[ann].states == confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(when_the_last_parts_are_lost_the_receiver_asks_for_them, Trio)
{
    lose(ann, {0, 4, 5});
    send(ann, noise(600), "G4XYZ");
    run();
    BOOST_TEST(parts_sent_by(ann) == (Counts{0, 1, 2, 3, 4, 5, 0, 4, 5}), each);
    BOOST_TEST(log[ann].states == confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(when_the_reply_is_lost_one_part_asks_for_it_again, Trio)
{
    is_lost = [](std::size_t from, std::size_t count) { return count == (from == ann ? 1 : 0); };
    send(ann, noise(300), "G4XYZ");
    run();
    BOOST_TEST(parts_sent_by(ann) == (Counts{0, 1, 2, 2, 1}), each);
    BOOST_TEST(log[ann].states == confirmed, each);
}

BOOST_AUTO_TEST_CASE(every_size_arrives_in_packets_within_the_mtu)
{
    for (const std::size_t mtu : {26, 40, 128, 300}) {
        for (const bool seal : {false, true}) {
            Trio trio([&](Settings& settings) {
                settings.mtu = mtu;
                settings.seal = seal;
                settings.max_text = max_message_bytes;
            });
            Texts texts = {noise(mtu < 100 ? 4000 : max_message_bytes), Bytes(9000, 'a')};
            for (std::size_t size = 0; size <= 2 * mtu; ++size)
                texts.push_back(noise(size));
            Cost total;
            for (const std::string& text : texts) {
                total.bytes += trio[ann].prepare(text, "G4XYZ").cost.bytes;
                trio.send(ann, text, "G4XYZ");
            }
            trio.run();
            BOOST_TEST((trio.log[bob].texts == texts));
            for (const Trio::Sent& sent : trio.log[ann].sent) {
                BOOST_REQUIRE_LE(sent.packet.size(), mtu);
                total.bytes -= sent.packet.size();
            }
            BOOST_TEST(total.bytes == 0u);
        }
    }
}

BOOST_FIXTURE_TEST_CASE(a_receiver_that_restarts_midway_gets_the_earlier_groups_again, Trio)
{
    send(ann, noise(4000), "G4XYZ");
    plan(10, [&] { restart(bob); });
    run();
    BOOST_TEST((log[bob].texts == Texts{noise(4000)}));
    BOOST_TEST(log[ann].states == confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(an_altered_part_is_noticed, Trio)
{
    lose_all_from(ann);
    send(ann, noise(200));
    run();
    log[ann].sent.at(1).packet.back() ^= 1;
    for (const Sent& sent : log[ann].sent)
        hear(bob, sent.packet);
    BOOST_TEST(log[bob].texts.empty());
    BOOST_TEST(log[bob].causes == Texts{"a message's parts fail their check"}, each);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
