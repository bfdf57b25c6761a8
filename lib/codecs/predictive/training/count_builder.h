#pragma once

#include "codecs/predictive/counts.h"

#include <cstdint>
#include <functional>

namespace nlc::predictive {

/// Counts the n-grams of weighted messages, and writes what CountTable reads.
class CountBuilder {
public:
    /// `pulse` is called often while it works, and may throw to end the work.
    CountBuilder(
        Piece end, std::size_t shortest, std::size_t longest, std::function<void()> pulse = [] {});

    void add(const Pieces& message, double weight);

    /// If all n-grams do not fit in `max_bytes`, the rarest are left out.
    Bytes build(std::size_t max_bytes);

private:
    struct Occurrence {
        /// Where an n-gram starts in `text_`.
        std::uint32_t start;
        Piece next;
        std::uint16_t weight;
    };

    Bytes node(Occurrence* first, Occurrence* last, std::size_t depth, double threshold);

    Piece end_;
    std::size_t shortest_;
    std::size_t longest_;
    std::function<void()> pulse_;
    Pieces text_;
    std::vector<Occurrence> occurrences_;
};

} // namespace nlc::predictive
