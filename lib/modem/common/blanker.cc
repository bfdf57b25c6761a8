#include "modem/common/blanker.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nlc::modem {
namespace {

// Noise passes this many times its level in one sample of some ten thousand.
constexpr float click_to_level = 11;
// The level of fewer samples is too unsteady.
constexpr std::size_t min_cell_samples = 2;

} // namespace

Blanker::Blanker(std::size_t cell_samples) : cell_samples_(std::max(cell_samples, min_cell_samples))
{
}

void Blanker::process(const Sample* in, std::size_t count, Samples& out)
{
    if (count == 0)
        return;
    waiting_.insert(waiting_.end(), in, in + count);
    powers_.resize(waiting_.size());
    dsp::powers(&powers_[powers_.size() - count], in, count);

    std::size_t done = 0;
    while (measured_ + cell_samples_ <= waiting_.size()) {
        const float energy = dsp::sum(&powers_[measured_], cell_samples_);
        measured_ += cell_samples_;
        std::copy(levels_.begin() + 1, levels_.end(), levels_.begin());
        levels_.back() = std::isfinite(energy) ? energy / cell_samples_ : 0;
        if (measured_ - done <= coming_cells * cell_samples_)
            continue;
        blank_cell(done);
        done += cell_samples_;
    }
    out.insert(out.end(), waiting_.begin(), waiting_.begin() + done);
    waiting_.erase(waiting_.begin(), waiting_.begin() + done);
    powers_.erase(powers_.begin(), powers_.begin() + done);
    measured_ -= done;
}

void Blanker::blank_cell(std::size_t first)
{
    const auto limit_at = [](float level) {
        return std::min(click_to_level * level, std::numeric_limits<float>::max());
    };
    const auto* const cell = levels_.data() + past_cells;
    const float just_before = *std::min_element(cell - coming_cells, cell);
    const float just_after = *std::min_element(cell + 1, cell + 1 + coming_cells);
    float limit = limit_at(std::max(just_before, just_after));
    int quiet = 0;
    for (std::size_t i = first; i < first + cell_samples_; ++i)
        quiet += powers_[i] <= limit;
    if (static_cast<std::size_t>(quiet) == cell_samples_)
        return;

    // The median is steadier than those, and slower to find.
    std::array<float, past_cells> past;
    std::copy_n(levels_.begin(), past_cells, past.begin());
    std::nth_element(past.begin(), past.begin() + past_cells / 2, past.end());
    limit = std::max(limit, limit_at(past[past_cells / 2]));
    for (std::size_t i = first; i < first + cell_samples_; ++i)
        if (!(powers_[i] <= limit))
            waiting_[i] = 0;
}

} // namespace nlc::modem
