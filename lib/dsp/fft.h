#pragma once

#include "dsp/kernels.h"

#include <cstddef>
#include <memory>

struct fftwf_plan_s;

namespace nlc::dsp {

/// An FFT of any size, without scaling, from one buffer of its own to another.
class Fft {
public:
    enum class Direction { forward, inverse };

    explicit Fft(std::size_t size, Direction direction = Direction::forward);

    std::size_t size() const { return input_.size(); }
    Complex* input() { return input_.data(); }
    const Complex* output() const { return output_.data(); }

    /// Leaves the input as it was.
    void execute();

private:
    struct PlanDeleter {
        void operator()(fftwf_plan_s* plan) const;
    };

    AlignedVector<Complex> input_, output_;
    std::unique_ptr<fftwf_plan_s, PlanDeleter> plan_;
};

/// The least size from `at_least` up that has no prime factor above 5.
std::size_t fast_fft_size(std::size_t at_least);

} // namespace nlc::dsp
