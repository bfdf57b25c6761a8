// Three stations on a channel that loses what a test tells it to, with a record of all they do.
#pragma once

#include "link/packet.h"
#include "network.h"
#include "support.h"

#include <malloc.h>

namespace nlc::link {

using Texts = std::vector<std::string>;
using Counts = std::vector<std::size_t>;

inline constexpr std::size_t ann = 0, bob = 1, cat = 2;
inline const Texts callsigns = {"M0ABC", "G4XYZ", "DL1CAT"};

/// Text that no model shortens: its frame has one byte more.
inline std::string noise(std::size_t bytes, unsigned seed = 1)
{
    std::mt19937 random(seed);
    return test::random_bytes(random, bytes);
}

inline std::size_t heap_bytes() { return mallinfo2().uordblks + mallinfo2().hblkhd; }

struct Trio : Network {
    struct Sent {
        Bytes packet;
        Seconds at;
    };
    struct Log {
        std::vector<Sent> sent;
        std::vector<Received> received;
        Texts texts, causes, states;
        Status last_status;
    };

    /// `change` is given each station's settings.
    explicit Trio(const std::function<void(Settings&)>& change = [](Settings&) {})
    {
        for (const std::string& callsign : callsigns) {
            Settings settings = usual_settings(callsign);
            change(settings);
            add(settings);
        }
        on_transmission = [this](std::size_t from, const Transmission& sent) {
            carry(from, sent.packet);
        };
        on_received = [this](std::size_t node, const Received& received) {
            log[node].received.push_back(received);
            log[node].texts.push_back(received.text);
        };
        on_unreadable = [this](std::size_t node, const Unreadable& unreadable) {
            log[node].causes.push_back(unreadable.cause);
        };
        on_status = [this](std::size_t node, const Status& status) {
            const Texts names = {"sent", "delivered", "failed"};
            log[node].states.push_back(names[static_cast<std::size_t>(status.state)]);
            log[node].last_status = status;
        };
    }

    /// The sender hears it too, as on a full-duplex radio.
    void carry(std::size_t from, const Bytes& packet)
    {
        const std::size_t count = log[from].sent.size();
        log[from].sent.push_back({packet, now()});
        free_at[from] =
            std::max(free_at[from], now()) + (*this)[from].settings().airtime(packet.size());
        if (is_lost(from, count))
            return;
        for (std::size_t to = 0; to < size(); ++to)
            plan(free_at[from] - now(), [this, to, packet] { hear(to, packet, signal); });
    }

    void lose_all_from(std::size_t node)
    {
        is_lost = [node](std::size_t from, std::size_t) { return from == node; };
    }
    void lose(std::size_t node, const Counts& counts)
    {
        is_lost = [node, counts](std::size_t from, std::size_t count) {
            return from == node && std::count(counts.begin(), counts.end(), count) > 0;
        };
    }

    /// Which part of its message each of the node's packets was.
    Counts parts_sent_by(std::size_t node) const
    {
        Counts indices;
        for (const Sent& sent : log[node].sent)
            indices.push_back(std::get<Data>(unpack(sent.packet)).index);
        return indices;
    }

    /// Is told the sender, and how many packets that one has sent before.
    std::function<bool(std::size_t, std::size_t)> is_lost = [](auto...) { return false; };
    std::optional<Signal> signal;
    std::vector<Log> log{callsigns.size()};
    std::vector<Seconds> free_at = std::vector<Seconds>(callsigns.size());
};

inline const Texts confirmed = {"sent", "delivered"};
inline const Texts given_up = {"sent", "failed"};
inline const auto each = boost::test_tools::per_element();

} // namespace nlc::link
