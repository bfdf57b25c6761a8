#pragma once

#include "codecs/predictive/predictor.h"

namespace nlc::predictive {

/// Runs a predictor's network along one message, in batches as far as its pieces are known.
class Inference {
public:
    /// `start` is read after the rest of the priming, just before the message.
    Inference(const Predictor& predictor, Piece start);

    /// The logits of the piece at `index`, which rises by one from 0. `known` holds at least the
    /// pieces before it.
    const Fixed* logits(const Pieces& known, std::size_t index);

private:
    void read_ahead(const Pieces& known, std::size_t index);

    const Predictor& predictor_;
    Piece start_;
    Workers workers_;
    KeyValueCache context_;
    /// The network's rows for the pieces from `hidden_first_`, and logits from `logits_first_`.
    std::vector<Fixed> hidden_, logits_;
    std::size_t hidden_first_ = 0, hidden_end_ = 0, logits_first_ = 0, logits_end_ = 0;
};

} // namespace nlc::predictive
