#pragma once

#include "codecs/predictive/predictor.h"
#include <nlc/training_input.h>

namespace nlc::predictive {

/// Fits a gate to messages that the predictor's network and counts have not seen.
class GateTrainer {
public:
    explicit GateTrainer(std::size_t experts) : experts_(experts) {}

    /// Records what the experts say along `message`.
    void observe(const Predictor& predictor, Rendering message);

    /// Takes on the samples of a trainer for as many experts.
    void add(const GateTrainer& other);

    std::size_t samples() const { return probabilities_.size() / experts_; }

    /// The stored gate. It starts from `start` if there is one, which may know fewer experts.
    Bytes fit(const Gate* start, const Progress& progress = {}) const;

private:
    std::size_t experts_;
    /// For each sample, the gate's inputs, and each expert's probability of the piece that came.
    std::vector<float> features_;
    std::vector<float> probabilities_;
};

} // namespace nlc::predictive
