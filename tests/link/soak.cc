// Five stations, a bad channel and restarts, held to all that a station promises.

#include "trio.h"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace nlc::link {
namespace {

constexpr std::size_t stations = 5;
constexpr std::size_t everyone = stations;

class Soak : public Network {
public:
    struct Tally {
        std::size_t delivered = 0, failed = 0, restarts = 0, shown = 0;
        /// Faults.
        std::size_t altered = 0, misdirected = 0, twice = 0, out_of_order = 0,
                    falsely_delivered = 0, ended_twice = 0, forgotten = 0;
        /// By a receiver that has restarted without its memory in between.
        std::size_t again_after_restart = 0;
        std::size_t heap_growth = 0;
    };

    /// With `adapts`, all but one station do.
    Soak(std::size_t messages, bool keeps_memory, bool adapts, unsigned seed)
        : pause_(adapts ? 60 : 3), keeps_memory_(keeps_memory), random_(seed), messages_(messages)
    {
        const Texts names = {"M0ABC", "G4XYZ/P", "DL1CAT", "K1D", "VK2EVE-15"};
        for (const std::string& name : names) {
            Settings settings = !adapts         ? usual_settings(name)
                                : name == "K1D" ? fixed_settings(name)
                                                : adaptive_settings(name);
            settings.mtu = 64;
            add(settings, uniform(86400));
        }
        on_transmission = [this](std::size_t from, const Transmission& sent) { carry(from, sent); };
        on_received = [this](std::size_t node, const Received& text) { check(node, text); };
        on_status = [this](std::size_t, const Status& status) { check(status); };
    }

    Tally run_through()
    {
        std::size_t settled_heap = 0;
        for (std::size_t id = 0; id < messages_.size(); ++id) {
            // Two take turns, and the rest leave that to their modems.
            (*this)[id % 2].take_turns();
            run_for(uniform(pause_));
            send_message(id);
            if (id % 100 == 57)
                restart_one();
            if (id == messages_.size() / 10)
                settled_heap = heap_bytes();
        }
        run();
        tally_.heap_growth = heap_bytes() - std::min(heap_bytes(), settled_heap);
        for (const Message& message : messages_)
            tally_.forgotten += !message.has_ended && message.sender_life == life_[message.from];
        return tally_;
    }

private:
    struct Message {
        std::size_t from = 0, to = 0;
        unsigned sender_life = 0;
        /// In which of its lives each station showed it last, or 0.
        std::array<unsigned, stations> shown_in{};
        bool has_ended = false;
    };

    double uniform(double most) { return most * random_() / (std::mt19937::max() + 1.0); }
    std::size_t any_of(std::size_t count) { return random_() % count; }

    /// One in ten goes in parts, and one in two hundred in several groups of them.
    static std::string text_of(std::size_t id)
    {
        const std::size_t more = id % 200 == 0 ? 1500 : id % 10 == 0 ? id % 300 : 0;
        return fmt::format("{} is the number of this message. ", id) +
               (more ? noise(more, id) : "");
    }

    void send_message(std::size_t id)
    {
        Message& message = messages_[id];
        message.from = any_of(stations);
        message.to =
            any_of(10) == 0 ? everyone : (message.from + 1 + any_of(stations - 1)) % stations;
        message.sender_life = life_[message.from];
        send(message.from, text_of(id), callsign_of(message.to));
    }

    std::string callsign_of(std::size_t node)
    {
        return node == everyone ? "" : (*this)[node].settings().callsign;
    }

    void restart_one()
    {
        const std::size_t node = any_of(stations);
        restart(node, keeps_memory_);
        ++life_[node];
        ++tally_.restarts;
        if (!keeps_memory_)
            latest_[node] = {};
    }

    /// To each station, the sender too: 30% are lost, 10% of the rest come twice, and 10% of all
    /// copies are up to a minute late.
    void carry(std::size_t from, const Transmission& sent)
    {
        free_at_[from] =
            std::max(free_at_[from], now()) + airtime_of(sent, (*this)[from].settings());
        const Signal signal{10 + uniform(3), 0, sent.speed.value_or(Speed{"robust", 1200})};
        for (std::size_t to = 0; to < stations; ++to) {
            const int copies = uniform(1) < 0.3 ? 0 : uniform(1) < 0.1 ? 2 : 1;
            for (int copy = 0; copy < copies; ++copy) {
                const Seconds lateness = uniform(1) < 0.1 ? uniform(60) : uniform(0.05);
                plan(free_at_[from] - now() + lateness,
                     [this, to, signal, packet = sent.packet] { hear(to, packet, signal); });
            }
        }
    }

    void check(std::size_t node, const Received& received)
    {
        ++tally_.shown;
        const std::size_t id = std::strtoul(received.text.c_str(), nullptr, 10);
        if (id >= messages_.size() || received.text != text_of(id)) {
            ++tally_.altered;
            return;
        }
        Message& message = messages_[id];
        const bool is_for_it = message.to == everyone ? message.from != node : message.to == node;
        tally_.misdirected += !is_for_it || received.from != callsign_of(message.from) ||
                              received.to != callsign_of(message.to);

        const unsigned shown_in = std::exchange(message.shown_in[node], life_[node]);
        if (shown_in != 0)
            ++(shown_in == life_[node] ? tally_.twice : tally_.again_after_restart);
        std::size_t& latest = latest_[node][message.from][message.to == everyone];
        tally_.out_of_order += id < latest;
        latest = id;
    }

    void check(const Status& status)
    {
        Message& message = messages_[status.id];
        if (status.state == Status::State::sent && message.to != everyone)
            return;
        tally_.ended_twice += std::exchange(message.has_ended, true);
        tally_.failed += status.state == Status::State::failed;
        if (status.state == Status::State::delivered) {
            ++tally_.delivered;
            tally_.falsely_delivered += message.shown_in.at(message.to) == 0;
        }
    }

    Seconds pause_;
    bool keeps_memory_;
    std::mt19937 random_;
    std::vector<Message> messages_;
    std::array<unsigned, stations> life_{1, 1, 1, 1, 1};
    std::array<Seconds, stations> free_at_{};
    /// By receiver and sender: the latest addressed message shown, and the latest broadcast.
    std::array<std::array<std::array<std::size_t, 2>, stations>, stations> latest_{};
    Tally tally_;
};

Soak::Tally soak_and_check(bool keeps_memory, bool adapts, unsigned seed)
{
    // Choosing speeds takes time, so the whole length is for NLC_SOAK=1.
    const std::size_t messages = adapts && !std::getenv("NLC_SOAK") ? 3000 : 100'000;
    const Soak::Tally tally = Soak(messages, keeps_memory, adapts, seed).run_through();
    BOOST_TEST_MESSAGE(fmt::format(
        "{} delivered, {} failed, {} shown, {} of them again after one of {} restarts; heap +{}",
        tally.delivered, tally.failed, tally.shown, tally.again_after_restart, tally.restarts,
        tally.heap_growth));
    BOOST_TEST(tally.altered == 0u);
    BOOST_TEST(tally.misdirected == 0u);
    BOOST_TEST(tally.twice == 0u);
    BOOST_TEST(tally.out_of_order == 0u);
    BOOST_TEST(tally.falsely_delivered == 0u);
    BOOST_TEST(tally.ended_twice == 0u);
    BOOST_TEST(tally.forgotten == 0u);
    BOOST_TEST(tally.heap_growth < 1'000'000u);
    // A tenth are broadcasts, and some are lost with their sender at a restart.
    BOOST_TEST(tally.delivered > 0.88 * messages);
    BOOST_TEST(tally.restarts == messages / 100);
    return tally;
}

} // namespace

BOOST_AUTO_TEST_SUITE(soak)

BOOST_AUTO_TEST_CASE(stations_that_keep_their_memory_show_nothing_twice_or_out_of_order)
{
    BOOST_TEST(soak_and_check(true, false, 1).again_after_restart == 0u);
}

BOOST_AUTO_TEST_CASE(stations_that_forget_do_the_same_from_one_restart_to_the_next)
{
    soak_and_check(false, false, 2);
}

BOOST_AUTO_TEST_CASE(stations_that_adapt_do_the_same_with_one_of_version_1_1_among_them)
{
    BOOST_TEST(soak_and_check(true, true, 3).again_after_restart == 0u);
    soak_and_check(false, true, 4);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
