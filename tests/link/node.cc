// What a node's statuses and events may be trusted to mean.
#include "pair.h"

#include <nlc/train.h>

namespace nlc::node {

BOOST_AUTO_TEST_SUITE(nodes)

BOOST_AUTO_TEST_CASE(a_message_is_not_delivered_until_its_receiver_has_made_it_safe)
{
    Pair pair(settings_of("M0ABC"),
              with(settings_of("G4XYZ"), [](Settings& it) { it.auto_confirm = false; }));
    pair.ann.node.send("Keep this.", "G4XYZ");
    pair.run_for(10);
    BOOST_TEST(pair.ann.sent.size() > 1u);
    BOOST_TEST(pair.bob.sent.empty());
    BOOST_TEST_REQUIRE(pair.bob.all<Received>().size() == 1u);
    pair.bob.node.confirm(pair.bob.all<Received>()[0].id, pair.now);
    pair.run_for(1);
    BOOST_TEST(pair.ann.states() == link::confirmed, each);
}

BOOST_AUTO_TEST_CASE(nothing_is_confirmed_while_the_memory_cannot_be_written)
{
    const test::Scratch scratch;
    std::filesystem::create_directory(scratch.path("disk"));
    Pair pair(settings_of("M0ABC"), with(settings_of("G4XYZ"), [&](Settings& it) {
                  it.memory_file = scratch.path("disk/memory");
              }));
    std::filesystem::remove_all(scratch.path("disk"));
    pair.ann.node.send("Keep this.", "G4XYZ");
    pair.run_for(200);
    BOOST_TEST(pair.ann.states() == link::given_up, each);
    BOOST_TEST(pair.bob.all<StorageFailure>().size() == 1u);
}

BOOST_FIXTURE_TEST_CASE(sent_waits_for_the_radio_and_so_does_the_timeout, Pair)
{
    is_connected = false;
    ann.radio.reports_sent = true;
    ann.node.send("Slowly.", "G4XYZ");
    run_for(100);
    BOOST_TEST(ann.states().empty());
    BOOST_TEST_REQUIRE(ann.sent.size() == 1u);
    ann.node.sent(ann.sent[0], now);
    run_for(0.5);
    BOOST_TEST(ann.states() == Texts{"sent"}, each);
    BOOST_TEST(ann.sent.size() == 1u);
    run_for(5);
    BOOST_TEST(ann.sent.size() == 2u);
}

BOOST_AUTO_TEST_CASE(a_refused_packet_is_never_called_sent_and_the_failure_has_the_radios_cause)
{
    for (const char* to : {"", "G4XYZ"}) {
        Pair pair;
        pair.is_connected = false;
        pair.ann.radio.reports_sent = true;
        pair.ann.node.send("No way out.", to);
        while (pair.ann.node.pending() > 0) {
            pair.run_for(1);
            pair.ann.node.refused_all("the card is unplugged", pair.now);
        }
        BOOST_TEST(pair.ann.states() == Texts{"failed"}, each);
        BOOST_TEST(pair.ann.all<Status>().at(0).cause == "the card is unplugged");
    }
}

BOOST_AUTO_TEST_CASE(the_duty_cycle_follows_the_radios_mode)
{
    Pair pair(with(settings_of("M0ABC"), [](Settings& it) { it.link.duty = {0.1, 100}; }));
    pair.ann.radio = burst_profile("fast", 9600);
    pair.run_for(1);
    pair.ann.radio = burst_profile("robust", 9600);
    for (int message = 0; message < 200; ++message)
        pair.ann.node.send(noise(50));
    pair.run_for(99);
    Seconds airtime = 0;
    for (const Bytes& packet : pair.ann.sent)
        airtime += modem::airtime(packet.size(), "robust", 9600);
    BOOST_TEST((airtime > 5 && airtime <= 10), airtime);
}

BOOST_FIXTURE_TEST_CASE(a_broadcast_that_lacks_fragments_is_reported_and_may_yet_be_shown, Pair)
{
    is_connected = false;
    ann.node.send(noise(400));
    run_for(5);
    BOOST_TEST_REQUIRE(ann.sent.size() == 4u);
    bob.node.hear(ann.sent[0], now);
    bob.node.hear(ann.sent[2], now);
    run_for(60);
    BOOST_TEST_REQUIRE(bob.all<Incomplete>().size() == 1u);
    const Incomplete report = bob.all<Incomplete>()[0];
    BOOST_TEST((report.from == "M0ABC" && report.packets == 4u));
    BOOST_TEST(report.missing == (link::Counts{1, 3}), each);
    bob.node.hear(ann.sent[1], now);
    bob.node.hear(ann.sent[3], now);
    BOOST_TEST(bob.all<Received>().at(0).text == noise(400));
}

BOOST_FIXTURE_TEST_CASE(a_replay_drops_only_exact_copies, Pair)
{
    is_connected = false;
    for (const char* text : {"One.", "Two.", "One."})
        ann.node.send(text);
    run_for(5);
    bob.radio.is_replay = true;
    for (const std::size_t packet : {2, 1, 1, 0, 2})
        bob.node.hear(ann.sent.at(packet), now);
    Texts shown;
    for (const Received& received : bob.all<Received>())
        shown.push_back(received.text);
    BOOST_TEST(shown == (Texts{"One.", "Two.", "One."}), each);
}

BOOST_AUTO_TEST_CASE(another_model_under_the_same_tag_shows_and_confirms_nothing)
{
    const auto model_of = [](const std::string& line) {
        TrainOptions options;
        options.codec = "wordcode";
        options.tag = 200;
        return std::make_shared<const Model>(train({{Texts(20, line)}}, options), "ours");
    };
    const std::string text = "the road to the village is open and the road to the town is shut";
    for (const bool seal : {false, true}) {
        const auto holding = [&](const char* callsign, const std::string& line) {
            return with(settings_of(callsign), [&](Settings& it) {
                it.link.seal = seal;
                it.coding.models = {model_of(line)};
            });
        };
        Pair same(holding("M0ABC", text), holding("G4XYZ", text));
        Pair other(holding("M0ABC", text), holding("G4XYZ", "a boat on a river was late for tea"));
        for (Pair* pair : {&same, &other}) {
            pair->ann.node.send(text, "G4XYZ");
            pair->run_for(5);
        }
        BOOST_TEST(same.bob.all<Received>().at(0).model != nullptr);
        BOOST_TEST(same.ann.states() == link::confirmed, each);
        BOOST_TEST(other.bob.all<Received>().empty());
        BOOST_TEST(other.ann.states() == link::given_up, each);
    }
}

BOOST_FIXTURE_TEST_CASE(a_clock_that_steps_back_stalls_nothing, Pair)
{
    is_connected = false;
    ann.node.send("Still on time.", "G4XYZ");
    run_for(0.5);
    now -= 86400;
    is_connected = true;
    run_for(5);
    BOOST_TEST(ann.states() == link::confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(the_longest_message_of_version_1_0_goes_and_a_longer_one_is_refused, Pair)
{
    BOOST_CHECK_EXCEPTION(ann.node.send(noise(65537)), InputError, test::says("max_text"));
    ann.node.send(noise(65536), "G4XYZ");
    run_for(400);
    BOOST_TEST((bob.all<Received>().at(0).text == noise(65536)));
}

BOOST_AUTO_TEST_CASE(contexts_shorten_a_series_and_lose_nothing_to_losses_and_restarts)
{
    for (const bool adapts : {false, true}) {
        const auto settings = [](const char* callsign, bool context) {
            return with(settings_of(callsign), [&](Settings& it) {
                it.coding.models = {load_model("world")};
                it.coding.context = context;
                it.link.arq.retries = 2;
            });
        };
        Pair pair(settings("M0ABC", true), settings("G4XYZ", false));
        std::optional<Peer> restarted;
        if (adapts)
            pair.ann.radio = adaptive_profile({"robust", 9600}, {}, 100, false);
        pair.signal = Signal{10, 0, Speed{"robust", 9600}};
        Texts expected, shown;
        for (int round = 0; round < 12; ++round) {
            if (round % 5 == 0)
                restarted.emplace(settings("G4XYZ", false)).radio = pair.ann.radio;
            pair.is_connected = round != 7;
            for (int report = 3 * round; report < 3 * round + 3; ++report) {
                const std::string text = report % 7 == 4
                                             ? "Unrelated words."
                                             : "{id:buoy2,seq:" + std::to_string(report) +
                                                   ",wave_m:1.2,wind_kn:14,battery:ok}";
                pair.ann.node.send(text, "G4XYZ");
                if (pair.is_connected)
                    expected.push_back(text);
            }
            for (; pair.ann.node.pending() > 0; pair.now += 0.05) {
                pair.carry(pair.ann, *restarted);
                pair.carry(*restarted, pair.ann);
            }
            for (const Received& received : restarted->all<Received>())
                shown.push_back(received.text);
            if (round == 3)
                BOOST_TEST(restarted->all<Received>().at(0).frame_bytes < 10u);
            BOOST_TEST(restarted->all<Unreadable>().empty());
            restarted->events.clear();
        }
        BOOST_TEST(shown == expected, each);
        const Texts states = pair.ann.states();
        BOOST_TEST(std::count(states.begin(), states.end(), "delivered") == 33);
        BOOST_TEST(std::count(states.begin(), states.end(), "sent") <= 36);
    }
}

BOOST_AUTO_TEST_CASE(a_message_that_its_receiver_cannot_keep_fails_at_once)
{
    Pair pair(settings_of("M0ABC"),
              with(settings_of("G4XYZ"), [](Settings& it) { it.auto_confirm = false; }));
    pair.ann.node.send("Keep this.", "G4XYZ");
    pair.run_for(0.2);
    pair.bob.node.refuse(pair.bob.all<Received>().at(0).id, pair.now);
    pair.run_for(0.5);
    BOOST_TEST(pair.ann.states() == link::given_up, each);
}

BOOST_FIXTURE_TEST_CASE(a_final_ssid_of_0_does_not_count, Pair)
{
    ann.node.send("Either way.", "G4XYZ-0");
    run_for(1);
    BOOST_TEST(ann.states() == link::confirmed, each);
}

BOOST_FIXTURE_TEST_CASE(a_message_waits_for_a_foreign_signal_but_not_for_ever, Pair)
{
    ann.radio.carrier_sense = true;
    ann.node.set_occupied(true, now);
    ann.node.send("Sorry to interrupt.");
    run_for(9);
    BOOST_TEST(ann.sent.empty());
    run_for(2);
    BOOST_TEST(ann.sent.size() == 1u);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::node
