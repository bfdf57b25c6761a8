#include "dsp/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <mutex>

namespace nlc::dsp {
namespace {

/// FFTW's planner is not thread-safe. Its own lock also covers GNU Radio's plans, where the two
/// share one copy of the library. The second lock shows that order to the thread sanitizer.
std::unique_lock<std::mutex> lock_planner()
{
    static std::mutex mutex;
    std::unique_lock lock(mutex);
    fftwf_make_planner_thread_safe();
    return lock;
}

} // namespace

Fft::Fft(std::size_t size, Direction direction) : input_(size), output_(size)
{
    const auto lock = lock_planner();
    // Measuring plans would take seconds at each start, and make results differ from run to run.
    plan_.reset(fftwf_plan_dft_1d(
        static_cast<int>(size), reinterpret_cast<fftwf_complex*>(input_.data()),
        reinterpret_cast<fftwf_complex*>(output_.data()),
        direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE));
}

void Fft::execute() { fftwf_execute(plan_.get()); }

void Fft::PlanDeleter::operator()(fftwf_plan_s* plan) const
{
    const auto lock = lock_planner();
    fftwf_destroy_plan(plan);
}

std::size_t fast_fft_size(std::size_t at_least)
{
    for (std::size_t size = std::max<std::size_t>(at_least, 1);; ++size) {
        std::size_t rest = size;
        for (const std::size_t factor : {2, 3, 5})
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return size;
    }
}

} // namespace nlc::dsp
