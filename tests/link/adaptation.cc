// Stations that choose their own speed, on a channel that loses bursts as the modem's figures say.
#include "half_duplex_channel.h"
#include "link/adaptive_packet.h"
#include "trio.h"

namespace nlc::link {

/// Ann and Bob, and whoever joins, with a record of all they do.
struct Band : HalfDuplexChannel {
    struct Sent : Transmission {
        std::size_t from;
        Seconds at;
    };

    explicit Band(double snr = 10, const Settings& first = adaptive_settings("M0ABC"),
                  const Settings& second = adaptive_settings("G4XYZ"))
    {
        join(first);
        join(second);
        set_snr(snr);
        on_air = [this](std::size_t from, const Transmission& one) {
            sent.push_back({one, from, now()});
        };
        on_received = [this](std::size_t node, const Received& received) {
            shown[node].push_back(received.text);
            senders[node].push_back(received.from);
        };
        on_status = [this](std::size_t, const Status& status) {
            delivered += status.state == Status::State::delivered;
            tries += status.state == Status::State::sent ? 0 : status.tries;
            failed += status.state == Status::State::failed;
        };
    }

    void set_snr(double db)
    {
        snr_db = [db](auto...) { return db; };
    }

    /// Returns how long it took until all had ended.
    Seconds deliver(const Texts& texts, std::size_t from = ann)
    {
        const Seconds began = now();
        const std::size_t ended = delivered + failed + texts.size();
        for (const std::string& text : texts)
            send(from, text, callsigns[from == ann ? bob : ann]);
        while (delivered + failed < ended)
            run_for(0.1);
        return now() - began;
    }

    std::vector<Sent> sent_by(std::size_t node) const
    {
        std::vector<Sent> own;
        std::copy_if(sent.begin(), sent.end(), std::back_inserter(own),
                     [&](const Sent& one) { return one.from == node; });
        return own;
    }

    std::vector<Sent> sent;
    std::map<std::size_t, Texts> shown, senders;
    std::size_t delivered = 0, failed = 0, tries = 0;
};

BOOST_AUTO_TEST_SUITE(adaptation)

BOOST_AUTO_TEST_CASE(a_better_path_is_faster_and_the_weakest_is_found_from_a_cold_start)
{
    Seconds before = 0;
    for (const double snr : {10, 0, -8, -16, -23}) {
        Band band(snr);
        const Seconds taken = band.deliver({noise(300)});
        BOOST_TEST(band.shown[bob] == Texts{noise(300)}, each);
        BOOST_TEST((band.delivered == 1u && taken > before), snr << " dB took " << taken);
        before = taken;
    }
}

BOOST_AUTO_TEST_CASE(the_path_is_remembered_in_both_directions)
{
    Band band(-20);
    band.deliver({"Anyone there?"});
    band.sent.clear();
    band.deliver({"Weak, but yes."}, bob);
    band.deliver({"Good."});
    BOOST_TEST(band.delivered == 3u);
    for (const Band::Sent& one : band.sent)
        BOOST_TEST(one.speed->symbol_rate <= 75);
}

BOOST_AUTO_TEST_CASE(a_path_that_sinks_steadily_is_followed_with_few_repeats)
{
    Band band;
    std::size_t messages = 0;
    for (double snr = 15; snr > -18; snr -= 0.7, ++messages) {
        band.set_snr(snr);
        band.deliver({noise(90)});
    }
    BOOST_TEST(band.delivered == messages);
    BOOST_TEST(band.tries < 1.3 * messages);
}

BOOST_AUTO_TEST_CASE(no_message_fails_when_the_path_steps_in_its_midst)
{
    for (const bool is_fading : {false, true})
        for (const Seconds period : {7, 45, 200}) {
            Band band(20);
            band.is_fading = is_fading;
            const Seconds began = band.now();
            band.snr_db = [&](auto...) {
                return std::fmod(band.now() - began, 2 * period) < period ? 20 : -15;
            };
            const Texts texts{noise(9000), noise(30000, 2), "The end."};
            band.deliver(texts);
            BOOST_TEST((band.failed == 0u && band.shown[bob] == texts), period);
        }
}

BOOST_AUTO_TEST_CASE(each_direction_has_its_own_speed)
{
    for (const std::size_t strong : {ann, bob}) {
        Band band;
        band.snr_db = [=](std::size_t, std::size_t from) { return from == strong ? 10 : -10; };
        band.deliver({noise(1000), noise(1000, 2)});
        BOOST_TEST(band.delivered == 2u);
        BOOST_TEST(band.sent_by(strong).back().speed->symbol_rate >= 1200);
        BOOST_TEST(band.sent_by(strong == ann ? bob : ann).back().speed->symbol_rate <= 600);
    }
}

BOOST_AUTO_TEST_CASE(a_rate_that_the_path_does_not_pass_is_given_up)
{
    Band band(25);
    band.on_air = [&](std::size_t, const Transmission& one) {
        band.set_snr(one.speed->symbol_rate > 1200 ? -30 : 25);
    };
    band.deliver({noise(20000)});
    BOOST_TEST(band.delivered == 1u);
    BOOST_TEST(band.deliver({noise(1000)}) < 15);
}

BOOST_FIXTURE_TEST_CASE(stations_that_have_met_add_five_bytes_and_reply_in_five, Band)
{
    deliver({"Hello."});
    sent.clear();
    deliver({noise(10)}, bob);
    BOOST_TEST_REQUIRE(sent.size() == 2u);
    BOOST_TEST(sent[0].packet.size() == 5u + 11u);
    BOOST_TEST(sent[1].packet.size() == 5u);
}

BOOST_FIXTURE_TEST_CASE(queued_lines_share_a_keying_and_each_has_its_status, Band)
{
    Texts lines;
    for (unsigned line = 0; line < 20; ++line)
        lines.push_back(noise(15, line));
    deliver(lines);
    BOOST_TEST(shown[bob] == lines, each);
    BOOST_TEST(delivered == 20u);
    BOOST_TEST(sent_by(bob).size() == 2u);
}

BOOST_AUTO_TEST_CASE(of_a_batch_only_the_message_that_cannot_be_read_fails)
{
    Settings modest = adaptive_settings("G4XYZ");
    modest.max_text = 50;
    Band band(10, adaptive_settings("M0ABC"), modest);
    band.deliver({"First.", "Second.", noise(60), "Fourth."});
    BOOST_TEST(band.shown[bob] == (Texts{"First.", "Second.", "Fourth."}), each);
    BOOST_TEST((band.delivered == 3u && band.failed == 1u));
}

BOOST_FIXTURE_TEST_CASE(queued_broadcasts_share_a_keying_in_the_old_format, Band)
{
    join(fixed_settings("K1OLD"));
    run_for(1);
    const Texts lines{"One.", "Two.", "Three.", "Four."};
    for (const std::string& line : lines)
        send(ann, line);
    run_for(30);
    BOOST_TEST(shown[cat] == lines, each);
    BOOST_TEST(sent.back().at - sent.front().at <
               4 * airtime_of(sent.back(), (*this)[ann].settings()));
}

BOOST_AUTO_TEST_CASE(a_station_of_version_1_1_is_reached_and_answered_in_its_own_format)
{
    for (const std::size_t first : {ann, bob})
        for (const std::size_t bytes : {10, 200, 3000}) {
            Settings new_one = adaptive_settings("M0ABC");
            new_one.retries = 0;
            Band band(10, new_one, fixed_settings("G4XYZ"));
            band.deliver({noise(bytes)}, first);
            band.sent.clear();
            band.deliver({noise(bytes, 2)}, ann);
            band.deliver({noise(bytes, 3)}, bob);
            BOOST_TEST(band.delivered == 3u);
            const auto is_adaptive = [](const Band::Sent& one) {
                return one.packet[0] != 14 && one.packet != pack(StationId{"M0ABC"});
            };
            BOOST_TEST(std::none_of(band.sent.begin(), band.sent.end(), is_adaptive));
        }
}

BOOST_FIXTURE_TEST_CASE(two_that_adapt_find_that_out_though_the_first_call_is_lost, Band)
{
    hears = [&](auto...) { return sent.size() > 1; };
    deliver({noise(2000)});
    BOOST_TEST(delivered == 1u);
    BOOST_TEST(sent.back().packet[0] == 12);
}

BOOST_AUTO_TEST_CASE(two_that_call_each_other_at_once_soon_get_through)
{
    std::vector<Seconds> times;
    for (int round = 0; round < 21; ++round) {
        Band band;
        for (int seed = 0; seed < round; ++seed)
            band.restart(bob);
        const Seconds began = band.now();
        band.send(bob, "Hello, Ann.", "M0ABC");
        band.send(ann, "Hello, Bob.", "G4XYZ");
        while (band.delivered + band.failed < 2)
            band.run_for(0.1);
        BOOST_TEST(band.failed == 0u);
        times.push_back(band.now() - began);
    }
    std::sort(times.begin(), times.end());
    BOOST_TEST(times[10] < 15);
    BOOST_TEST_MESSAGE("median " << times[10] << " s, longest " << times.back() << " s");
}

BOOST_FIXTURE_TEST_CASE(a_restart_at_either_end_loses_no_message, Band)
{
    for (const std::size_t restarted : {bob, ann, bob}) {
        deliver({"Again.", noise(3000)});
        deliver({"Back."}, bob);
        run_for(5);
        restart(restarted);
    }
    BOOST_TEST((delivered == 9u && shown[bob].size() == 6u && shown[ann].size() == 3u));
}

BOOST_FIXTURE_TEST_CASE(a_listener_who_heard_the_opening_sees_who_says_what, Band)
{
    join(adaptive_settings(""));
    join(adaptive_settings(""));
    hears = [&](std::size_t node, std::size_t) { return node != 3 || delivered > 0; };
    deliver({"One."});
    deliver({"Two."}, bob);
    deliver({noise(2000)});
    BOOST_TEST(shown[cat] == (Texts{"One.", "Two.", noise(2000)}), each);
    BOOST_TEST(senders[cat] == (Texts{"M0ABC", "G4XYZ", "M0ABC"}), each);
    BOOST_TEST(shown[3].empty());
}

BOOST_FIXTURE_TEST_CASE(each_station_identifies_first_every_ten_minutes_and_last, Band)
{
    for (int line = 0; line < 100; ++line) {
        deliver({noise(line % 10 ? 20 : 9000)}, line % 3 ? ann : bob);
        if (line % 7 == 0)
            send(ann, "To all.");
        run_for(20);
    }
    run();
    for (const std::size_t node : {ann, bob}) {
        const std::vector<Sent> own = sent_by(node);
        const auto names = [&](const Sent& one) {
            return one.packet.find(callsigns[node]) != Bytes::npos;
        };
        BOOST_TEST((names(own.front()) && names(own.back())));
        Seconds named_at = own.front().at;
        for (const Sent& one : own) {
            BOOST_TEST_REQUIRE(one.at - named_at < 600);
            named_at = names(one) ? one.at : named_at;
        }
        BOOST_TEST(std::count_if(own.begin(), own.end(), names) < 20);
    }
}

BOOST_AUTO_TEST_CASE(the_duty_cycle_holds_at_every_speed)
{
    for (const double snr : {20, -12}) {
        Settings frugal = adaptive_settings("M0ABC");
        frugal.duty_cycle = 0.1;
        frugal.duty_window = 200;
        Band band(snr, frugal);
        band.deliver({noise(snr > 0 ? 30000 : 1500)});
        BOOST_TEST(band.delivered == 1u);
        const std::vector<Band::Sent> own = band.sent_by(ann);
        for (const Band::Sent& first : own) {
            Seconds airtime = 0;
            for (const Band::Sent& one : own)
                if (one.at >= first.at && one.at < first.at + 200)
                    airtime += airtime_of(one, frugal);
            BOOST_TEST_REQUIRE(airtime <= 20);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_station_that_is_switched_off_costs_bounded_time)
{
    Band band(-60);
    const Seconds taken = band.deliver({"Anyone there?"});
    BOOST_TEST_MESSAGE("it failed after " << taken << " s");
    BOOST_TEST((band.failed == 1u && taken < 1200));
}

BOOST_AUTO_TEST_CASE(ten_stations_with_different_paths_share_a_channel)
{
    for (const bool is_fading : {false, true}) {
        Band band;
        band.is_fading = is_fading;
        Texts names{"M0ABC", "G4XYZ"};
        while (names.size() < 10) {
            names.push_back(HalfDuplexChannel::callsign_of(names.size()));
            band.join(adaptive_settings(names.back()));
        }
        band.snr_db = [](std::size_t to, std::size_t from) { return 20.0 - 1.9 * (to + from); };
        std::mt19937 random(1);
        constexpr std::size_t messages = 300;
        for (std::size_t message = 0; message < messages; ++message) {
            const std::size_t from = random() % 10, to = (from + 1 + random() % 9) % 10;
            band.send(from, noise(message % 10 ? 15 : 400), names[to]);
            band.run_for(random() % 60);
        }
        band.run();
        BOOST_TEST_MESSAGE(band.delivered << " confirmed, in " << band.sent.size() << " packets");
        BOOST_TEST(band.delivered >= messages - 3);
    }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
