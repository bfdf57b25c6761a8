#include "modem/turbo/hermitian_band.h"

#include <algorithm>

namespace nlc::modem::turbo {

void HermitianBand::solve_and_invert(Samples& vector, float min_pivot)
{
    // Entries decay away from the diagonal, and denormal numbers are slow.
    const auto flushed = [](Sample x) { return std::norm(x) > 1e-16f ? x : 0; };
    Samples factors(reach_ + 1);
    for (std::size_t n = 0; n < size_; ++n) {
        Sample* const here = column(n);
        const std::size_t below = std::min(reach_, size_ - 1 - n);
        if (!(here[0].real() > min_pivot)) {
            std::fill_n(here, reach_ + 1, 0);
            here[0] = min_pivot;
        }
        const float inverse = 1 / here[0].real();
        for (std::size_t j = 1; j <= below; ++j) {
            const Sample factor = flushed(here[j] * inverse);
            Sample* const later = column(n + j);
            for (std::size_t k = j; k <= below; ++k)
                later[k - j] -= times(here[k], std::conj(factor));
            vector[n + j] -= times(factor, vector[n]);
            here[j] = factor;
        }
        here[0] = inverse;
    }

    for (std::size_t n = size_; n-- > 0;) {
        Sample* const here = column(n);
        const std::size_t below = std::min(reach_, size_ - 1 - n);
        float diagonal = here[0].real();
        vector[n] *= diagonal;
        std::copy_n(here, below + 1, factors.begin());
        std::fill_n(here, reach_ + 1, 0);
        for (std::size_t j = 1; j <= below; ++j) {
            const Sample* const later = column(n + j);
            const Sample factor = factors[j];
            Sample sum = factor * later[0].real();
            for (std::size_t k = j + 1; k <= below; ++k) {
                here[k] -= times(later[k - j], factor);
                sum += times(std::conj(later[k - j]), factors[k]);
            }
            here[j] = flushed(here[j] - sum);
            diagonal -= times(std::conj(factor), here[j]).real();
            vector[n] -= times(std::conj(factor), vector[n + j]);
        }
        here[0] = diagonal;
    }
}

} // namespace nlc::modem::turbo
