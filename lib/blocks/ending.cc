#include "blocks/ending.h"

#include "blocks/load.h"

#include <algorithm>

namespace gr::nlc {
namespace {

/// Other blocks' work and samples in a stream cannot be seen, so an idle loop is given this long.
constexpr std::chrono::seconds loop_quiet_time(1);

/// Room for a reply to every message, and replies to those: as a multiple of the loop's traffic.
constexpr std::uint64_t loop_laps = 4;
constexpr std::uint64_t least_loop_traffic = 16;

} // namespace

std::size_t Ending::ended_feeders() const
{
    return std::count_if(wiring_.feeders().begin(), wiring_.feeders().end(), has_ended);
}

std::size_t Ending::unheard() const
{
    const std::size_t ended = ended_feeders();
    return ended - std::min(ended, run_.from_feeders);
}

void Ending::start()
{
    const bool from_program = run_.from_program && wiring_.is_unlock();
    run_ = {};
    run_.from_program = from_program;
}

void Ending::hear_done()
{
    if (unheard() > 0)
        ++run_.from_feeders;
    else
        run_.from_program = true;
}

Ending::State Ending::state()
{
    if (run_.verdict)
        return *run_.verdict;
    if (run_.from_feeders == 0 && !run_.from_program)
        return State::running;
    if (run_.from_feeders >= wiring_.feeders().size())
        return State::due;
    if (wiring_.loop().ports.empty() || run_.from_feeders < wiring_.loop().own_feeders)
        return State::running;
    const State state = state_of_loop();
    if (state != State::looping)
        run_.verdict = state;
    return state;
}

Ending::State Ending::state_of_loop()
{
    const Wiring::Loop& loop = wiring_.loop();
    if (!std::all_of(loop.feeders.begin(), loop.feeders.end(), has_ended))
        return State::looping;

    const Load load = load_at(loop.ports);
    const Clock::time_point now = Clock::now();
    if (!run_.most_taken || load.waiting > 0 || load.taken != run_.last_taken)
        run_.last_busy = now;
    run_.last_taken = load.taken;
    if (!run_.most_taken) {
        // The lesser of two looks, since one may be far off.
        const std::size_t waiting = std::min(load.waiting, load_at(loop.ports).waiting);
        const std::uint64_t traffic = load.taken + waiting * loop.ports.size();
        run_.most_taken = load.taken + loop_laps * std::max(traffic, least_loop_traffic);
    }
    if (in_loop_ == InLoop::cut_off && load.taken > *run_.most_taken)
        return State::cut_off;
    return now - run_.last_busy >= loop_quiet_time ? State::due : State::looping;
}

} // namespace gr::nlc
