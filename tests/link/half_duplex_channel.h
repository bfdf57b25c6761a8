// Half-duplex stations on one frequency, for the link's tests and benchmarks.
#pragma once

#include "network.h"

#include <cmath>
#include <list>
#include <random>
#include <set>
#include <utility>

namespace nlc::link {

/// A packet is lost wherever another is heard during it. With `snr_db` it is also lost as the
/// modem's own figures say, on voice radios.
class HalfDuplexChannel : public Network {
public:
    /// Whether the first station is in range of the second.
    std::function<bool(std::size_t, std::size_t)> hears = [](auto...) { return true; };
    /// Of the path to the first station from the second: peak power over the noise in 3 kHz.
    std::function<double(std::size_t, std::size_t)> snr_db;
    bool is_fading = false;
    /// Is told of every packet as it begins.
    std::function<void(std::size_t, const Transmission&)> on_air = [](auto...) {};

    explicit HalfDuplexChannel(bool senses_carrier = true) : senses_carrier_(senses_carrier)
    {
        on_transmission = [this](std::size_t from, const Transmission& sent) { queue(from, sent); };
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
        Transmission sent;
        /// How each station would hear it, if at all.
        std::vector<std::optional<Signal>> signals = {};
        std::set<std::size_t> interferers = {};
        bool is_noticed = false;
    };
    struct Radio {
        Seconds free_at = 0;
        bool is_busy = false;
    };

    /// The radio spends half of its turnaround before the burst.
    void queue(std::size_t from, const Transmission& sent)
    {
        const Settings& settings = (*this)[from].settings();
        Seconds& free_at = radios_[from].free_at;
        const bool shares_keying = sent.speed && free_at > now();
        constexpr Seconds least_gap = 1e-4;
        const Seconds start =
            std::max(now(), free_at) + (shares_keying ? least_gap : settings.turnaround / 2);
        free_at = start + airtime_of(sent, settings);
        plan(start - now(), [this, from, sent] { begin({from, sent}); });
    }

    std::optional<Signal> signal_at(std::size_t node, const Burst& burst)
    {
        if (node == burst.from || !hears(node, burst.from))
            return std::nullopt;
        if (!snr_db)
            return Signal{10, 0};
        const Speed usual{"robust", 1200}, speed = burst.sent.speed.value_or(usual);
        if (!(*this)[node].settings().speeds && speed.symbol_rate != usual.symbol_rate)
            return std::nullopt;
        const auto normal = [this] {
            double sum = 0;
            for (int draw = 0; draw < 12; ++draw)
                sum += random_() / static_cast<double>(std::mt19937::max());
            return sum - 6;
        };
        const Seconds airtime = airtime_of(burst.sent, (*this)[burst.from].settings());
        const double spread_db = is_fading ? 3.5 / std::sqrt(1 + airtime) : 0.4;
        const double es_n0_db = snr_db(node, burst.from) +
                                10 * std::log10(3000 / speed.symbol_rate) -
                                modem::crest_factor_db(speed.mode) + spread_db * normal();
        constexpr double deviations_to_90_percent = 1.28;
        const double needed_db = modem::required_snr_db(burst.sent.packet.size(), speed.mode,
                                                        speed.symbol_rate, is_fading) -
                                 deviations_to_90_percent * spread_db;
        return es_n0_db < needed_db ? std::nullopt
                                    : std::optional(Signal{es_n0_db, 0, speed, is_fading});
    }

    void begin(Burst begun)
    {
        on_air(begun.from, begun.sent);
        for (std::size_t node = 0; node < size(); ++node)
            begun.signals.push_back(signal_at(node, begun));
        for (Burst& other : on_air_) {
            other.interferers.insert(begun.from);
            begun.interferers.insert(other.from);
        }
        const auto burst = on_air_.insert(on_air_.end(), std::move(begun));
        const Settings& settings = (*this)[burst->from].settings();
        const Seconds airtime = airtime_of(burst->sent, settings);
        const Seconds sense_time =
            burst->sent.speed ? 540 / burst->sent.speed->symbol_rate : settings.sense_time;
        plan(std::min(sense_time, airtime), [this, burst] {
            burst->is_noticed = true;
            tell_busy();
        });
        plan(airtime, [this, burst] {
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
            if (burst.signals[node] &&
                std::none_of(burst.interferers.begin(), burst.interferers.end(), spoils))
                hear(node, burst.sent.packet, burst.signals[node]);
        }
    }

    /// A station that is sending hears nothing, and so misses the header that makes it busy.
    void tell_busy()
    {
        for (std::size_t node = 0; node < size() && senses_carrier_; ++node) {
            const auto is_heard = [&](const Burst& burst) {
                return burst.is_noticed && burst.signals[node];
            };
            const bool is_deaf =
                now() - radios_[node].free_at < (*this)[node].settings().sense_time;
            const bool is_busy = !is_deaf && std::any_of(on_air_.begin(), on_air_.end(), is_heard);
            if (is_busy != std::exchange(radios_[node].is_busy, is_busy))
                set_busy(node, is_busy);
        }
    }

    bool senses_carrier_;
    std::mt19937 random_{1};
    std::list<Burst> on_air_;
    std::vector<Radio> radios_;
};

} // namespace nlc::link
