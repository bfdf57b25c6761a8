#pragma once

#include <nlc/training_input.h>

#include <memory>
#include <optional>
#include <vector>

namespace nlc {

class Model;

struct TrainOptions {
    std::string codec = "predictive";
    /// 128 to 255, or 0 to take the tag from the fingerprint.
    int tag = 0;
    /// indexed: the parameters that the scheme is computed from, or the scheme itself.
    IndexingParameters indexing;
    std::vector<int> scheme;
    /// varbyte, wordcode: a dictionary or word list to keep as it is, in place of text.
    std::optional<Bytes> dictionary;
    /// predictive, routed: the model to adapt, whose codec the result then has.
    /// If null, `english` or `world`.
    std::shared_ptr<const Model> base;
    Progress progress;
};

} // namespace nlc
