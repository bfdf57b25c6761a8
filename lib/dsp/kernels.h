// Vector kernels, which VOLK picks for the CPU. An output may be one of the inputs.
#pragma once

#include <volk/volk.h>
#include <volk/volk_alloc.hh>
#include <volk/volk_version.h>

#include <complex>
#include <cstddef>
#include <cstdint>

namespace nlc::dsp {

using Complex = std::complex<float>;

inline constexpr double pi = 3.14159265358979323846;

template <typename Value>
using AlignedVector = volk::vector<Value>;

/// `taps` must be aligned: VOLK 2.5 needs that even of its unaligned form.
inline Complex dot(const Complex* samples, const float* taps, std::size_t count)
{
    Complex sum;
    volk_32fc_32f_dot_prod_32fc_u(&sum, samples, taps, count);
    return sum;
}

/// The sum of `a` times the conjugate of `b`.
inline Complex correlate(const Complex* a, const Complex* b, std::size_t count)
{
    Complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

inline float sum(const float* values, std::size_t count)
{
    float total = 0;
    volk_32f_accumulator_s32f(&total, values, count);
    return total;
}

inline std::size_t index_of_max(const float* values, std::size_t count)
{
    std::uint32_t index = 0;
    volk_32f_index_max_32u(&index, values, count);
    return index;
}

inline void add(float* out, const float* a, const float* b, std::size_t count)
{
    volk_32f_x2_add_32f(out, a, b, count);
}

inline void subtract(float* out, const float* a, const float* b, std::size_t count)
{
    volk_32f_x2_subtract_32f(out, a, b, count);
}

inline void square_roots(float* out, const float* values, std::size_t count)
{
    volk_32f_sqrt_32f(out, values, count);
}

inline void powers(float* out, const Complex* samples, std::size_t count)
{
    volk_32fc_magnitude_squared_32f(out, samples, count);
}

inline void conjugate(Complex* out, const Complex* samples, std::size_t count)
{
    volk_32fc_conjugate_32fc(out, samples, count);
}

inline void scale(Complex* out, const Complex* samples, float gain, std::size_t count)
{
    volk_32f_s32f_multiply_32f(reinterpret_cast<float*>(out),
                               reinterpret_cast<const float*>(samples), gain, 2 * count);
}

inline void multiply(Complex* out, const Complex* samples, const float* gains, std::size_t count)
{
    volk_32fc_32f_multiply_32fc(out, samples, gains, count);
}

inline void multiply(Complex* out, const Complex* a, const Complex* b, std::size_t count)
{
    volk_32fc_x2_multiply_32fc(out, a, b, count);
}

/// `a` times the conjugate of `b`.
inline void multiply_conjugate(Complex* out, const Complex* a, const Complex* b, std::size_t count)
{
    volk_32fc_x2_multiply_conjugate_32fc(out, a, b, count);
}

/// Multiplies sample n by `phase` times `step` to the n. Both are unit phasors.
inline void rotate(Complex* out, const Complex* samples, Complex phase, Complex step,
                   std::size_t count)
{
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_x2_rotator2_32fc(out, samples, &step, &phase, count);
#else
    volk_32fc_s32fc_x2_rotator_32fc(out, samples, step, &phase, count);
#endif
}

} // namespace nlc::dsp
