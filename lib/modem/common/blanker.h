#pragma once

#include "modem/common/samples.h"

#include <array>
#include <cstddef>

namespace nlc::modem {

/// A noise blanker. Zeroes clicks: samples far above the level both before and after them. A strong
/// burst stays loud, and so is left alone from its first sample to its last.
class Blanker {
public:
    /// Levels are measured in cells. A click lasts up to three, and the output is three late.
    explicit Blanker(std::size_t cell_samples);

    void process(const Sample* in, std::size_t count, Samples& out);

private:
    static constexpr std::size_t past_cells = 15, coming_cells = 3;

    void blank_cell(std::size_t first);

    std::size_t cell_samples_;
    Samples waiting_;
    std::vector<float> powers_; ///< of the samples waiting
    std::size_t measured_ = 0;  ///< samples waiting whose cells are in `levels_`
    /// Mean powers, around the oldest cell that is waiting.
    std::array<float, past_cells + 1 + coming_cells> levels_{};
};

} // namespace nlc::modem
