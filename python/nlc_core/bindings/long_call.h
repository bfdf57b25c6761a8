#pragma once

#include "conversions.h"

#include <nlc/message.h>

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

/// Lets Python's signal handlers run while C++ works without the GIL.
class SignalWatch {
public:
    /// Throws what a handler raises, such as KeyboardInterrupt. Cheap enough for an inner loop.
    void check()
    {
        if (std::this_thread::get_id() != caller_ || Clock::now() < next_check_)
            return;
        const pybind11::gil_scoped_acquire locked;
        yield_to_signals();
        next_check_ = Clock::now() + interval;
    }

    /// A `Stop` that ends the work by throwing, as check() does.
    nlc::Stop stop()
    {
        return [this] {
            check();
            return false;
        };
    }

private:
    using Clock = std::chrono::steady_clock;
    /// Taking the GIL from a busy thread costs 5 ms, so it must be rare.
    static constexpr std::chrono::milliseconds interval{100};

    std::thread::id caller_ = std::this_thread::get_id();
    Clock::time_point next_check_ = Clock::now() + interval;
};

/// Returns `work(watch)`, which runs without the GIL and so must touch no Python object.
template <typename Work>
auto long_call(const Work& work)
{
    SignalWatch watch;
    const pybind11::gil_scoped_release unlocked;
    return work(watch);
}
