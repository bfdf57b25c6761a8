#pragma once

#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem::turbo {

/// A Hermitian matrix that is zero further than `reach` from its diagonal.
class HermitianBand {
public:
    HermitianBand() = default;
    HermitianBand(std::size_t size, std::size_t reach)
        : size_(size), reach_(reach), entries_(size * (reach + 1))
    {
    }

    std::size_t reach() const { return reach_; }

    /// The `reach() + 1` entries of a column, from the diagonal down.
    Sample* column(std::size_t index) { return &entries_[index * (reach_ + 1)]; }
    const Sample* column(std::size_t index) const { return &entries_[index * (reach_ + 1)]; }

    /// Divides `vector` by the matrix, which then becomes the same band of its own inverse: an LDL
    /// factorisation and Takahashi's recursion. A column whose pivot is under `min_pivot` is cut
    /// loose from the later ones, so that a matrix which is not quite positive does little harm.
    void solve_and_invert(Samples& vector, float min_pivot);

private:
    std::size_t size_ = 0, reach_ = 0;
    Samples entries_;
};

} // namespace nlc::modem::turbo
