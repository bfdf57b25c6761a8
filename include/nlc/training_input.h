#pragma once

#include <nlc/message.h>

#include <vector>

/// What the codecs' trainers take and give. The functions are in train.h and measure.h.
namespace nlc {

/// Messages to learn from, and how much each of them counts.
struct TrainingText {
    std::vector<std::string> lines;
    double weight = 1;
};

/// The paper's three parameters.
struct IndexingParameters {
    int highest_index = 15;
    int desired_indexes = 7;
    int assignment_bits = 3;
};

/// Told what is being done, and how much of the whole is done, from 0 to 1. May be empty.
using Progress = std::function<void(std::string_view stage, double done)>;

/// One row of the paper's Table 4. Ratios are simulated from the model's counts.
struct SweepRow {
    IndexingParameters parameters;
    std::vector<int> quantile_scheme;
    double quantile_ratio = 0;
    std::vector<int> best_scheme;
    double best_ratio = 0;
};

} // namespace nlc
