// Five half-duplex stations on one channel, with and without listening first. Packets that overlap
// are both lost, and no others are.

#include "station_traffic.h"

#include <fmt/core.h>

#include <cmath>
#include <iostream>
#include <list>
#include <utility>

namespace {

using namespace nlc::link;

constexpr std::size_t stations = 5;
constexpr Seconds duration = 20'000;

class SharedChannel : public Network {
public:
    explicit SharedChannel(bool listens) : listens_(listens)
    {
        for (std::size_t node = 0; node < stations; ++node) {
            add(robust_settings(callsign_of(node)));
            if (listens)
                (*this)[node].take_turns();
        }
        on_transmission = [this](std::size_t from, const nlc::Bytes& packet) {
            queue(from, packet);
        };
        on_status = [this](std::size_t node, const Status& status) { count(node, status); };
    }

    /// Each station's next message comes a random time after its last has ended.
    void measure(Seconds mean_pause)
    {
        mean_pause_ = mean_pause;
        for (std::size_t node = 0; node < stations; ++node)
            plan_message(node);
        run_for(duration);
        fmt::print(" {:.2f} | {:.1f}% | {:.1f} s |", delivered_ / duration,
                   100 * failed_ / (delivered_ + failed_), waited_ / delivered_);
    }

private:
    struct Burst {
        std::size_t from;
        nlc::Bytes packet;
        bool has_collided = false;
        bool is_noticed = false;
    };

    static std::string callsign_of(std::size_t node) { return fmt::format("N{}CALL", node); }

    void plan_message(std::size_t node)
    {
        const double uniform = (random_() + 1.0) / (std::mt19937::max() + 1.0);
        plan(-mean_pause_ * std::log(uniform), [this, node] {
            const std::size_t to = (node + 1 + random_() % (stations - 1)) % stations;
            written_at_[node] = now();
            send(node, random_text(random_), callsign_of(to));
        });
    }

    void count(std::size_t node, const Status& status)
    {
        if (status.state == Status::State::sent)
            return;
        const bool is_delivered = status.state == Status::State::delivered;
        ++(is_delivered ? delivered_ : failed_);
        waited_ += is_delivered ? now() - written_at_[node] : 0;
        plan_message(node);
    }

    /// The radio spends half of its turnaround before the burst.
    void queue(std::size_t from, const nlc::Bytes& packet)
    {
        const Settings& settings = (*this)[from].settings();
        const Seconds start = std::max(now(), free_at_[from]) + settings.turnaround / 2;
        free_at_[from] = start + settings.airtime(packet.size());
        plan(start - now(), [this, from, packet] { begin({from, packet}); });
    }

    void begin(const Burst& begun)
    {
        const auto burst = on_air_.insert(on_air_.end(), begun);
        if (on_air_.size() > 1)
            for (Burst& other : on_air_)
                other.has_collided = true;
        const Settings& settings = (*this)[burst->from].settings();
        plan(settings.sense_time, [this, burst] {
            burst->is_noticed = true;
            tell_busy();
        });
        plan(settings.airtime(burst->packet.size()), [this, burst] {
            const Burst ended = *burst;
            on_air_.erase(burst);
            tell_busy();
            for (std::size_t node = 0; node < stations && !ended.has_collided; ++node)
                if (node != ended.from)
                    hear(node, ended.packet, Signal{10, 0});
        });
    }

    /// A station that is sending hears nothing, and so misses the header that makes it busy.
    void tell_busy()
    {
        for (std::size_t node = 0; node < stations && listens_; ++node) {
            const auto is_own = [&](const Burst& burst) { return burst.from == node; };
            const auto is_heard = [](const Burst& burst) { return burst.is_noticed; };
            const bool is_sending = std::any_of(on_air_.begin(), on_air_.end(), is_own);
            const bool was_sending = now() - free_at_[node] < (*this)[node].settings().sense_time;
            const bool busy = !is_sending && !was_sending &&
                              std::any_of(on_air_.begin(), on_air_.end(), is_heard);
            if (busy != std::exchange(busy_[node], busy))
                set_busy(node, busy);
        }
    }

    bool listens_;
    Seconds mean_pause_ = 0;
    std::mt19937 random_{1};
    std::list<Burst> on_air_;
    Seconds free_at_[stations] = {}, written_at_[stations] = {};
    bool busy_[stations] = {};
    double delivered_ = 0, failed_ = 0;
    Seconds waited_ = 0;
};

} // namespace

int main()
try {
    fmt::print("| mean pause | listening: messages a second | failed | delay "
               "| not listening | failed | delay |\n");
    for (const Seconds mean_pause : {30.0, 10.0, 3.0, 1.0, 0.0}) {
        fmt::print("| {} s |", mean_pause);
        for (const bool listens : {true, false})
            SharedChannel(listens).measure(mean_pause);
        fmt::print("\n");
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
