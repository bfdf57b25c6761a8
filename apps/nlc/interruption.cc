#include "interruption.h"

#include <nlc/error.h>

#include <cstddef>

namespace nlc::command {
namespace {

volatile std::sig_atomic_t noted_signal = 0;

} // namespace

DeferredInterruption::DeferredInterruption()
{
    struct sigaction note {};
    note.sa_handler = [](int number) { noted_signal = number; };
    note.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    for (std::size_t i = 0; i < signals.size(); ++i) {
        sigaction(signals[i], nullptr, &earlier_[i]);
        // What nohup or a shell has chosen to ignore stays ignored.
        if (earlier_[i].sa_handler != SIG_IGN)
            sigaction(signals[i], &note, nullptr);
    }
}

DeferredInterruption::~DeferredInterruption()
{
    for (std::size_t i = 0; i < signals.size(); ++i)
        sigaction(signals[i], &earlier_[i], nullptr);
    if (noted_signal != 0)
        std::raise(noted_signal);
}

bool is_interrupted() { return noted_signal != 0; }

void stop_if_interrupted()
{
    if (is_interrupted())
        throw Stopped();
}

} // namespace nlc::command
