// Half-duplex stations on one frequency, for the link's tests and benchmarks.
#pragma once

#include "network.h"

#include <list>
#include <set>
#include <utility>

namespace nlc::link {

/// A packet is lost wherever another is heard during it, and nowhere else.
class HalfDuplexChannel : public Network {
public:
    /// Whether the first station is in range of the second.
    std::function<bool(std::size_t, std::size_t)> hears = [](auto...) { return true; };

    explicit HalfDuplexChannel(bool senses_carrier = true) : senses_carrier_(senses_carrier)
    {
        on_transmission = [this](std::size_t from, const Bytes& packet) { queue(from, packet); };
    }

    void join(const Settings& settings)
    {
        add(settings);
        radios_.emplace_back();
        if (senses_carrier_)
            (*this)[size() - 1].take_turns();
    }

    static std::string callsign_of(std::size_t node) { return "N" + std::to_string(node) + "CALL"; }

private:
    struct Burst {
        std::size_t from;
        Bytes packet;
        std::set<std::size_t> interferers = {};
        bool is_noticed = false;
    };
    struct Radio {
        Seconds free_at = 0;
        bool is_busy = false;
    };

    /// The radio spends half of its turnaround before the burst.
    void queue(std::size_t from, const Bytes& packet)
    {
        const Settings& settings = (*this)[from].settings();
        const Seconds start = std::max(now(), radios_[from].free_at) + settings.turnaround / 2;
        radios_[from].free_at = start + settings.airtime(packet.size());
        plan(start - now(), [this, from, packet] { begin({from, packet}); });
    }

    void begin(Burst begun)
    {
        for (Burst& other : on_air_) {
            other.interferers.insert(begun.from);
            begun.interferers.insert(other.from);
        }
        const auto burst = on_air_.insert(on_air_.end(), std::move(begun));
        const Settings& settings = (*this)[burst->from].settings();
        plan(settings.sense_time, [this, burst] {
            burst->is_noticed = true;
            tell_busy();
        });
        plan(settings.airtime(burst->packet.size()), [this, burst] {
            const Burst ended = *burst;
            on_air_.erase(burst);
            tell_busy();
            deliver(ended);
        });
    }

    void deliver(const Burst& burst)
    {
        for (std::size_t node = 0; node < size(); ++node) {
            const auto spoils = [&](std::size_t other) {
                return other == node || hears(node, other);
            };
            if (node != burst.from && hears(node, burst.from) &&
                std::none_of(burst.interferers.begin(), burst.interferers.end(), spoils))
                hear(node, burst.packet, Signal{10, 0});
        }
    }

    /// A station that is sending hears nothing, and so misses the header that makes it busy.
    void tell_busy()
    {
        for (std::size_t node = 0; node < size() && senses_carrier_; ++node) {
            const auto is_heard = [&](const Burst& burst) {
                return burst.is_noticed && hears(node, burst.from);
            };
            const bool is_deaf =
                now() - radios_[node].free_at < (*this)[node].settings().sense_time;
            const bool is_busy = !is_deaf && std::any_of(on_air_.begin(), on_air_.end(), is_heard);
            if (is_busy != std::exchange(radios_[node].is_busy, is_busy))
                set_busy(node, is_busy);
        }
    }

    bool senses_carrier_;
    std::list<Burst> on_air_;
    std::vector<Radio> radios_;
};

} // namespace nlc::link
