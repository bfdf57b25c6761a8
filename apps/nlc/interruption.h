#pragma once

#include <array>
#include <csignal>

namespace nlc::command {

/// While it lives, Ctrl-C, a hangup or a termination is only noted, so that what was made after it
/// can clean up. The signal then ends the process as it would have. A second one does so at once.
class DeferredInterruption {
public:
    DeferredInterruption();
    DeferredInterruption(const DeferredInterruption&) = delete;
    DeferredInterruption& operator=(const DeferredInterruption&) = delete;
    ~DeferredInterruption();

private:
    static constexpr std::array<int, 3> signals{SIGINT, SIGHUP, SIGTERM};
    std::array<struct sigaction, signals.size()> earlier_{};
};

bool is_interrupted();

/// Throws Stopped.
void stop_if_interrupted();

} // namespace nlc::command
