#include "codecs/predictive/training/gate_trainer.h"

#include "codecs/codec.h"
#include "codecs/predictive/experts.h"
#include "codecs/predictive/training/quantise.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace nlc::predictive {
namespace {

// One long line must not take all the time, or teach the gate all it knows.
constexpr std::size_t most_samples_of_a_line = 400;
constexpr std::size_t gate_batch = 64;
constexpr std::size_t gate_epochs = 10;
constexpr float peak_rate = 0.006F;
// Pulls the weights back toward where they started, which matters when there is little text.
constexpr float anchor = 0.02F;

/// A matrix that learns by Adam.
class Learner {
public:
    explicit Learner(const Matrix& start)
        : value(start), gradient(start.inputs, start.outputs), start_(start), mean_(gradient),
          square_(gradient)
    {
    }

    void forward(const float* input, float* output) const
    {
        std::copy(value.biases.begin(), value.biases.end(), output);
        for (std::size_t i = 0; i < value.inputs; ++i)
            add_scaled(&value.weights[i * value.outputs], input[i], output);
    }

    void accumulate(const float* input, const float* error)
    {
        add_scaled(error, 1, gradient.biases.data());
        for (std::size_t i = 0; i < value.inputs; ++i)
            add_scaled(error, input[i], &gradient.weights[i * value.outputs]);
    }

    void step(float rate)
    {
        for (const auto field : {&Matrix::weights, &Matrix::biases}) {
            for (std::size_t i = 0; i < (value.*field).size(); ++i) {
                float& weight = (value.*field)[i];
                float& mean = (mean_.*field)[i];
                float& square = (square_.*field)[i];
                // The floor keeps idle weights' averages clear of slow subnormal numbers.
                const float slope = std::exchange((gradient.*field)[i], 0) + 1e-12F;
                mean += 0.1F * (slope - mean);
                square += 0.01F * (slope * slope - square);
                weight -= rate * (mean / (std::sqrt(square) + 1e-3F) +
                                  anchor * (weight - (start_.*field)[i]));
            }
        }
    }

    Matrix value;
    Matrix gradient;

private:
    void add_scaled(const float* values, float factor, float* sums) const
    {
        if (factor != 0)
            for (std::size_t i = 0; i < value.outputs; ++i)
                sums[i] += factor * values[i];
    }

    Matrix start_, mean_, square_;
};

void copy_output(const Linear& from, std::size_t from_output, std::size_t inputs, Matrix& to,
                 std::size_t to_output)
{
    for (std::size_t input = 0; input < inputs; ++input)
        to.at(input, to_output) =
            static_cast<float>(from.weight(from_output, input)) / (1 << scale_bits);
    to.biases[to_output] = static_cast<float>(from.bias(from_output)) / fixed_one;
}

std::pair<Matrix, Matrix> starting_weights(const Gate* start, std::size_t experts,
                                           std::mt19937& random)
{
    Matrix hidden(gate_inputs(experts), gate_width), output(gate_width, experts);
    if (!start) {
        for (Matrix* matrix : {&hidden, &output})
            for (float& weight : matrix->weights)
                weight = static_cast<float>(random() % 2001) / 1e4F - 0.1F;
        output.biases[network_expert] = 3;
        return {hidden, output};
    }
    for (std::size_t unit = 0; unit < gate_width; ++unit)
        copy_output(start->hidden(), unit, gate_inputs(start->experts()), hidden, unit);
    // A new expert starts out trusted a little less than the network.
    for (std::size_t expert = 0; expert < experts; ++expert) {
        const bool is_new = expert >= start->experts();
        copy_output(start->output(), is_new ? network_expert : expert, gate_width, output, expert);
        output.biases[expert] -= is_new ? 2 : 0;
    }
    return {hidden, output};
}

/// Turns the gate's logits into the slope of the code length: each expert's share, less its
/// share of the credit for the piece that came.
void logits_to_slopes(std::vector<float>& logits, const float* features, const float* probabilities)
{
    for (std::size_t expert = 0; expert < logits.size(); ++expert)
        logits[expert] = features[gate_inputs(expert)] != 0 ? logits[expert] : -HUGE_VALF;
    const float top = *std::max_element(logits.begin(), logits.end());
    float total = 0, mixed = 1e-12F;
    for (std::size_t expert = 0; expert < logits.size(); ++expert) {
        logits[expert] = logits[expert] > top - 30 ? std::exp(logits[expert] - top) : 0;
        total += logits[expert];
        mixed += logits[expert] * probabilities[expert];
    }
    for (std::size_t expert = 0; expert < logits.size(); ++expert)
        logits[expert] *= 1 / total - probabilities[expert] / mixed;
}

} // namespace

void GateTrainer::add(const GateTrainer& other)
{
    features_.insert(features_.end(), other.features_.begin(), other.features_.end());
    probabilities_.insert(probabilities_.end(), other.probabilities_.begin(),
                          other.probabilities_.end());
}

void GateTrainer::observe(const Predictor& predictor, Rendering message)
{
    Pieces pieces = message.pieces;
    pieces.push_back(predictor.vocabulary.end());
    pieces.resize(std::min(pieces.size(), most_samples_of_a_line));
    message.pieces.resize(pieces.size() - 1);
    Experts experts(predictor, message);
    for (const Piece piece : pieces) {
        for (const Fixed feature : experts.consult())
            features_.push_back(static_cast<float>(feature) / fixed_one);
        for (const std::uint64_t probability : experts.advance(piece))
            probabilities_.push_back(static_cast<float>(probability + 1) / 0x1p32F);
    }
}

Bytes GateTrainer::fit(const Gate* start, const Progress& progress) const
{
    std::mt19937 random(1);
    const auto weights = starting_weights(start, experts_, random);
    Learner hidden(weights.first), output(weights.second);
    std::vector<float> units(gate_width), unit_slopes(gate_width), slopes(experts_);
    const std::size_t steps = gate_epochs * samples() / gate_batch;
    for (std::size_t step = 0; step < steps; ++step) {
        report(progress, "fitting the gate",
               static_cast<double>(step) / static_cast<double>(steps));
        for (std::size_t drawn = 0; drawn < gate_batch; ++drawn) {
            const std::size_t sample = random() % samples();
            const float* features = &features_[sample * gate_inputs(experts_)];
            hidden.forward(features, units.data());
            for (float& unit : units)
                unit = std::max(unit, 0.0F);
            output.forward(units.data(), slopes.data());
            logits_to_slopes(slopes, features, &probabilities_[sample * experts_]);
            output.accumulate(units.data(), slopes.data());
            for (std::size_t unit = 0; unit < gate_width; ++unit) {
                unit_slopes[unit] = 0;
                for (std::size_t expert = 0; expert < experts_ && units[unit] > 0; ++expert)
                    unit_slopes[unit] += output.value.at(unit, expert) * slopes[expert];
            }
            hidden.accumulate(features, unit_slopes.data());
        }
        const float rate = peak_rate * static_cast<float>(steps - step) / static_cast<float>(steps);
        hidden.step(rate);
        output.step(rate);
    }
    ByteWriter writer;
    write_linear(writer, hidden.value);
    write_linear(writer, output.value);
    return writer.finish();
}

} // namespace nlc::predictive
