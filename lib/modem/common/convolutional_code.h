#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace nlc::modem {

/// One bit in each element.
using BitVector = std::vector<std::uint8_t>;

/// A terminated convolutional code with a soft-decision list decoder.
class ConvolutionalCode {
public:
    using Check = std::function<bool(const BitVector&)>;

    /// A polynomial's lowest bit taps the newest input. Each must tap the newest and the oldest.
    ConvolutionalCode(int constraint_length, std::vector<int> polynomials);

    std::size_t outputs() const { return polynomials_.size(); }
    std::size_t coded_size(std::size_t message_bits) const;

    /// All of the first polynomial's output, then all of the second's, and so on, so that a click
    /// or a fade costs each message bit only one of its coded bits.
    BitVector encode(const BitVector& message) const;

    /// The likeliest message that passes `check`, among the `list_size` likeliest.
    /// `soft` is finite, at any scale, and positive for a zero bit.
    std::optional<BitVector> decode(const std::vector<float>& soft, std::size_t list_size,
                                    const Check& check) const;

    /// What all the other coded bits say of each one, at the scale of `soft` (max-log BCJR).
    std::vector<float> extrinsic(const std::vector<float>& soft) const;

private:
    using Metrics = std::vector<std::int16_t>;

    std::size_t states() const { return std::size_t{1} << memory_; }
    void branch_metrics(const Metrics& levels, std::size_t step, Metrics& branch) const;
    Metrics survivor_margins(const Metrics& levels) const;
    Metrics forward_metrics(const Metrics& levels) const;

    int memory_;
    std::vector<int> polynomials_;
    /// For each polynomial, the sign that it sends when a zero enters each state of the lower half.
    std::vector<std::vector<std::int16_t>> branch_signs_;
};

} // namespace nlc::modem
