#include "codecs/predictive/inference.h"

#include <algorithm>

namespace nlc::predictive {
namespace {

// Enough rows to make a pass over the weights worth while; few enough to stay in the cache.
constexpr std::size_t layer_batch = 40;
constexpr std::size_t logit_batch = 10;
// Below this many weights, waking a thread costs more than it saves.
constexpr std::size_t weights_worth_threads = 20'000'000;

} // namespace

Inference::Inference(const Predictor& predictor, Piece start)
    : predictor_(predictor), start_(start),
      workers_(predictor.network.dimensions().weights() < weights_worth_threads ? 1
                                                                                : usable_threads()),
      context_(predictor.primed)
{
}

void Inference::read_ahead(const Pieces& known, std::size_t index)
{
    const std::size_t window = predictor_.network.dimensions().window;
    Pieces inputs;
    // A full window starts again from the priming and its own last third, so time stays linear.
    if (context_.length == window) {
        context_ = predictor_.primed;
        inputs.push_back(start_);
        const std::size_t kept = (window - context_.length) / 3;
        inputs.insert(inputs.end(), &known[index - 1 - kept], &known[index - 1]);
    }
    const std::size_t recalled = inputs.size();
    const std::size_t count =
        std::min({known.size() + 1 - index, layer_batch, window - context_.length - recalled});
    for (std::size_t i = index; i < index + count; ++i)
        inputs.push_back(i == 0 ? start_ : known[i - 1]);
    hidden_ = predictor_.network.read(inputs, context_, workers_);
    hidden_first_ = index - recalled;
    hidden_end_ = index + count;
}

const Fixed* Inference::logits(const Pieces& known, std::size_t index)
{
    const Network& network = predictor_.network;
    if (index == hidden_end_)
        read_ahead(known, index);
    if (index == logits_end_) {
        logits_first_ = index;
        logits_end_ = std::min(hidden_end_, index + logit_batch);
        network.output().apply(&hidden_[(index - hidden_first_) * network.dimensions().width],
                               logits_end_ - index, logits_, &workers_);
    }
    return &logits_[(index - logits_first_) * network.output().stride()];
}

} // namespace nlc::predictive
