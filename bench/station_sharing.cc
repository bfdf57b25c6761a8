// Five half-duplex stations on one channel, with and without listening first. Packets that overlap
// are both lost, and no others are.

#include "link/half_duplex_channel.h"
#include "station_traffic.h"

#include <fmt/core.h>

#include <cmath>
#include <iostream>

namespace {

using namespace nlc::link;

constexpr std::size_t stations = 5;
constexpr Seconds duration = 20'000;

class SharedChannel : public HalfDuplexChannel {
public:
    explicit SharedChannel(bool listens) : HalfDuplexChannel(listens)
    {
        for (std::size_t node = 0; node < stations; ++node)
            join(robust_settings(callsign_of(node)));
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

    Seconds mean_pause_ = 0;
    std::mt19937 random_{1};
    Seconds written_at_[stations] = {};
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
