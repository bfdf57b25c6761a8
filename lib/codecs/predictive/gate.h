#pragma once

#include "codecs/predictive/linear.h"

#include <cstdint>

namespace nlc::predictive {

/// What the gate is told: first of the message so far, then of each expert in turn.
inline constexpr std::size_t message_features = 12;
inline constexpr std::size_t expert_features = 8;
inline constexpr std::size_t gate_width = 48;

constexpr std::size_t gate_inputs(std::size_t experts)
{
    return message_features + experts * expert_features;
}

/// A perceptron with one hidden layer, which says how far to trust each expert.
class Gate {
public:
    /// Keeps views into `data`. Throws FormatError.
    Gate(ByteView data, std::size_t experts);

    /// Each expert's share in units of 2^-16; none for one whose first feature is zero.
    std::vector<std::uint32_t> shares(const std::vector<Fixed>& features) const;

    std::size_t experts() const { return experts_; }
    const Linear& hidden() const { return hidden_; }
    const Linear& output() const { return output_; }

private:
    std::size_t experts_;
    Linear hidden_;
    Linear output_;
};

} // namespace nlc::predictive
