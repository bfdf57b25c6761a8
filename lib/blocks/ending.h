#pragma once

#include "blocks/wiring.h"

#include <chrono>
#include <cstdint>
#include <optional>

namespace gr::nlc {

/// Decides when a block that takes messages may end.
///
/// A block that ends posts one "done" along each of its message connections, with no name on it,
/// and a program may post one too. GNU Radio ends the receiver on the first. We wait for them all.
class Ending {
public:
    enum class State {
        running,
        /// Only a loop can bring more. Ask again soon: nothing will announce that it has run dry.
        looping,
        /// End when what waits has been served.
        due,
        /// Messages go round a loop for ever. End without them.
        cut_off,
    };

    /// What to do when messages go on round a loop whose sources have ended.
    enum class InLoop { cut_off, wait };

    Ending(const Wiring& wiring, InLoop in_loop) : wiring_(wiring), in_loop_(in_loop) {}

    /// How many notices from the last run's feeders have not been heard. They are stale.
    std::size_t unheard() const;

    /// After `unlock()` the feeders report again, but the program does not.
    void start();

    void hear_done();
    State state();

private:
    using Clock = std::chrono::steady_clock;

    std::size_t ended_feeders() const;
    State state_of_loop();

    struct Run {
        std::size_t from_feeders = 0;
        bool from_program = false;
        std::optional<State> verdict;
        /// Of the loop, from when all its feeders have ended.
        std::optional<std::uint64_t> most_taken;
        std::uint64_t last_taken = 0;
        Clock::time_point last_busy;
    };

    const Wiring& wiring_;
    InLoop in_loop_;
    Run run_;
};

} // namespace gr::nlc
