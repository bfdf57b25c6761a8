#include "dsp/decimator.h"

#include <utility>

namespace nlc::dsp {

Decimator::Decimator(std::size_t factor, AlignedVector<float> taps)
    : factor_(factor), taps_(std::move(taps)), input_(delay())
{
}

void Decimator::process(const Complex* in, std::size_t count, std::vector<Complex>& out)
{
    if (taps_.size() == 1) {
        out.insert(out.end(), in, in + count);
        return;
    }
    input_.insert(input_.end(), in, in + count);
    std::size_t used = 0;
    for (; used + taps_.size() <= input_.size(); used += factor_)
        out.push_back(dot(&input_[used], taps_.data(), taps_.size()));
    input_.erase(input_.begin(), input_.begin() + used);
}

} // namespace nlc::dsp
