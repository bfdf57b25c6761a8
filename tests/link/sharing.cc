#include "half_duplex_channel.h"
#include "trio.h"

namespace nlc::link {
namespace {

/// The most time on the air in any window that ends with a packet.
Seconds busiest_window(const std::vector<Trio::Sent>& sent, const Settings& settings)
{
    std::vector<std::pair<Seconds, Seconds>> spans;
    for (const Trio::Sent& one : sent) {
        const Seconds start = spans.empty() ? one.at : std::max(one.at, spans.back().second);
        spans.emplace_back(start,
                           start + settings.airtime(one.packet.size()) + settings.turnaround);
    }
    Seconds most = 0;
    for (const auto& last : spans) {
        const Seconds opens = last.second - settings.duty_window;
        Seconds sum = 0;
        for (const auto& [start, end] : spans)
            if (end > opens && end <= last.second)
                sum += end - std::max(start, opens);
        most = std::max(most, sum);
    }
    return most;
}

/// How many messages fail when each station writes to the first within five seconds, three times.
std::size_t failures_in_roll_calls(std::size_t stations, std::size_t bytes, bool are_hidden)
{
    HalfDuplexChannel channel;
    for (std::size_t node = 0; node <= stations; ++node)
        channel.join(usual_settings(HalfDuplexChannel::callsign_of(node)));
    channel.hears = [=](std::size_t one, std::size_t other) {
        return !are_hidden || one == 0 || other == 0;
    };
    constexpr std::size_t rounds = 3;
    std::size_t delivered = 0;
    channel.on_status = [&](std::size_t, const Status& status) {
        delivered += status.state == Status::State::delivered;
    };
    std::mt19937 random(1);
    for (std::size_t round = 0; round < rounds; ++round) {
        for (std::size_t node = 1; node <= stations; ++node)
            channel.plan(random() % 5000 / 1000.0, [&, node] {
                channel.send(node, noise(bytes), HalfDuplexChannel::callsign_of(0));
            });
        channel.run();
        channel.run_for(600);
    }
    return rounds * stations - delivered;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sharing)

BOOST_FIXTURE_TEST_CASE(neither_a_message_nor_a_reply_goes_while_the_channel_is_busy, Trio)
{
    set_busy(bob, true);
    send(bob, "Waiting.");
    send(ann, "Hello.", "G4XYZ");
    run_for(5);
    BOOST_TEST(log[bob].texts.size() == 1u);
    BOOST_TEST(log[bob].sent.empty());
    set_busy(bob, false);
    run_for(3);
    BOOST_TEST(std::holds_alternative<Reply>(unpack(log[bob].sent.at(0).packet)));
    BOOST_TEST(log[ann].texts == Texts{"Waiting."}, each);
}

BOOST_FIXTURE_TEST_CASE(a_busy_that_never_ends_does_not_silence_the_station, Trio)
{
    set_busy(ann, true);
    send(ann, "At last.");
    run_for(30);
    BOOST_TEST(log[ann].sent.empty());
    run_for(30);
    BOOST_TEST(log[ann].sent.size() == 1u);
}

BOOST_FIXTURE_TEST_CASE(a_station_leaves_room_for_the_reply_to_what_it_overhears, Trio)
{
    (*this)[cat].take_turns();
    on_received = [&](std::size_t node, const Received&) {
        if (node == bob && log[cat].sent.empty())
            plan(0.001, [&] { send(cat, "Me too."); });
    };
    send(ann, "Hello.", "G4XYZ");
    run();
    const Sent& reply = log[bob].sent.at(0);
    const Seconds reply_end = reply.at + (*this)[bob].settings().airtime(reply.packet.size());
    BOOST_TEST(log[cat].sent.at(0).at > reply_end);
}

BOOST_FIXTURE_TEST_CASE(a_station_that_takes_turns_never_gets_ahead_of_its_modem, Trio)
{
    (*this)[ann].take_turns();
    for (int message = 0; message < 300; ++message)
        send(ann, noise(40));
    run();
    Seconds longest_gap = 0;
    for (std::size_t next = 1; next < log[ann].sent.size(); ++next) {
        const Seconds gap = log[ann].sent[next].at - log[ann].sent[next - 1].at;
        const Seconds airtime = (*this)[ann].settings().airtime(log[ann].sent[next].packet.size());
        BOOST_TEST(gap >= airtime);
        longest_gap = std::max(longest_gap, gap - airtime);
    }
    BOOST_TEST(longest_gap > 0.2, "it lets others have a turn");
    BOOST_TEST(log[bob].texts.size() == 300u);
}

BOOST_AUTO_TEST_CASE(the_random_wait_grows_with_the_stations_heard)
{
    const auto mean_wait = [](int neighbours) {
        constexpr int rounds = 50;
        Trio trio;
        Seconds waited = 0;
        for (int round = 0; round < rounds; ++round) {
            trio.set_busy(ann, true);
            trio.send(ann, "Now?");
            for (int other = 0; other < neighbours; ++other)
                trio.hear(ann, pack(Reply{std::to_string(other), 0, Nak{}}));
            trio.set_busy(ann, false);
            const Seconds cleared_at = trio.now();
            trio.run();
            waited += trio.log[ann].sent.back().at - cleared_at;
        }
        return waited / rounds;
    };
    BOOST_TEST(mean_wait(10) > 3 * mean_wait(1));
}

BOOST_AUTO_TEST_CASE(the_duty_cycle_holds_for_messages_parts_repeats_and_replies)
{
    for (const bool takes_turns : {false, true}) {
        Trio trio([](Settings& settings) {
            settings.duty_cycle = 0.05;
            settings.duty_window = 60;
        });
        if (takes_turns)
            trio[ann].take_turns();
        trio.is_lost = [](std::size_t, std::size_t count) { return count % 5 == 2; };
        for (unsigned message = 0; message < 40; ++message) {
            trio.send(ann, noise(message % 8 ? 20 : 900), message % 3 ? "G4XYZ" : "");
            trio.send(bob, noise(5), "M0ABC");
            trio.send(cat, noise(5), "M0ABC");
        }
        trio.run();
        const Seconds busiest = busiest_window(trio.log[ann].sent, trio[ann].settings());
        BOOST_TEST(busiest <= 0.05 * 60);
        BOOST_TEST(busiest > 0.8 * 0.05 * 60);
        BOOST_TEST(trio[ann].pending() == 0u);
    }
}

BOOST_AUTO_TEST_CASE(a_message_that_the_duty_cycle_stalls_for_an_hour_fails)
{
    Trio trio([](Settings& settings) {
        settings.duty_cycle = 1e-5;
        settings.duty_window = 86400;
    });
    trio.lose_all_from(ann);
    trio.send(ann, noise(100), "G4XYZ");
    trio.run_for(3601);
    BOOST_TEST(trio.log[ann].states == given_up, each);
    BOOST_TEST(trio.log[ann].last_status.cause.find("hour") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_long_message_outlasts_hours_of_waiting_for_the_duty_cycle)
{
    Trio trio([](Settings& settings) { settings.duty_cycle = 0.001; });
    const Seconds began = trio.now();
    trio.send(ann, noise(3000), "G4XYZ");
    trio.run();
    BOOST_TEST(trio.log[ann].states == confirmed, each);
    BOOST_TEST(trio.log[bob].texts == Texts{noise(3000)}, each);
    BOOST_TEST(trio.now() - began > 3 * 3600);
}

BOOST_AUTO_TEST_CASE(short_messages_do_not_use_up_the_duty_cycle_ahead_of_an_earlier_long_one)
{
    Trio trio([](Settings& settings) {
        settings.duty_cycle = 0.01;
        settings.duty_window = 100;
    });
    for (int message = 0; message < 200; ++message) {
        trio.send(ann, noise(5));
        if (message == 20)
            trio.send(ann, noise(110), "G4XYZ");
        trio.run_for(10);
    }
    const Texts& texts = trio.log[bob].texts;
    const auto overtaking = std::find(texts.begin(), texts.end(), noise(110)) - texts.begin();
    BOOST_TEST(overtaking <= 21);
}

BOOST_AUTO_TEST_CASE(fifty_stations_can_answer_a_roll_call)
{
    BOOST_TEST(failures_in_roll_calls(50, 12, false) <= 1u);
}

BOOST_AUTO_TEST_CASE(five_stations_that_cannot_hear_each_other_get_long_messages_through)
{
    BOOST_TEST(failures_in_roll_calls(5, 1000, true) == 0u);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
