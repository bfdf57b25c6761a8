#pragma once

#include "codecs/predictive/kernel.h"
#include "codecs/predictive/workers.h"
#include "coding/bytes.h"

#include <cstdint>

namespace nlc::predictive {

/// A weight's value is its byte times its output's scale, which is in units of 2^-30.
inline constexpr int scale_bits = 30;

constexpr std::size_t whole_panels(std::size_t outputs)
{
    return (outputs + panel_outputs - 1) / panel_outputs * panel_outputs;
}

/// Where the weight from `input` to `output` is stored.
constexpr std::size_t weight_index(std::size_t output, std::size_t input, std::size_t inputs)
{
    return (output / panel_outputs * inputs + input / 2 * 2) * panel_outputs +
           output % panel_outputs * 2 + input % 2;
}

/// A matrix of 8-bit weights with a scale and a bias for each output.
class Linear {
public:
    Linear() = default;
    /// Keeps a view of the weights. `inputs` is a multiple of 4.
    Linear(ByteReader& reader, std::size_t inputs, std::size_t outputs);

    /// Maps each row of `input` to a row of `output`, which is padded to whole panels.
    void apply(const Fixed* input, std::size_t rows, std::vector<Fixed>& output,
               Workers* workers = nullptr) const;

    /// In units of 2^-30.
    std::int64_t weight(std::size_t output, std::size_t input) const
    {
        return std::int64_t{weights_[weight_index(output, input, inputs_)]} * scales_[output];
    }
    Fixed bias(std::size_t output) const { return biases_[output]; }
    std::size_t stride() const { return scales_.size(); }

private:
    std::size_t inputs_ = 0;
    const std::int8_t* weights_ = nullptr;
    std::vector<std::int32_t> scales_;
    std::vector<Fixed> biases_;
};

} // namespace nlc::predictive
