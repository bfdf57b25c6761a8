#include "codecs/contextual/coder.h"

#include <algorithm>

namespace nlc::contextual {
namespace {

constexpr std::size_t hidden_units = 48;
constexpr auto token_questions = static_cast<std::size_t>(Question::is_this_reference);
constexpr auto number_questions =
    static_cast<std::size_t>(Question::is_padded) + 1 - token_questions;

// A row for each hidden unit and then for each question: a bias, and a weight for each input.
constexpr int weight_bits = 8;
constexpr std::int16_t token_weights[] = {
#include "codecs/contextual/token_weights.inc"
};
constexpr std::int16_t number_weights[] = {
#include "codecs/contextual/number_weights.inc"
};
static_assert(std::size(token_weights) ==
              hidden_units * (1 + token_features) + token_questions * (1 + hidden_units));
static_assert(std::size(number_weights) ==
              hidden_units * (1 + number_features) + number_questions * (1 + hidden_units));

// No answer costs more than 16 nats.
constexpr std::int64_t longest_odds = 16 * 256;

template <typename Inputs>
std::int64_t weighted_sum(const std::int16_t* row, const Inputs& inputs)
{
    std::int64_t sum = std::int64_t{*row} * predictive::fixed_one;
    for (const std::int64_t input : inputs)
        sum += *++row * input;
    return sum >> weight_bits;
}

std::int64_t log_odds(const std::int16_t* weights, std::size_t output,
                      const std::vector<Fixed>& features)
{
    std::array<std::int64_t, hidden_units> hidden{};
    for (std::int64_t& unit : hidden) {
        unit = std::max<std::int64_t>(0, weighted_sum(weights, features));
        weights += 1 + features.size();
    }
    return weighted_sum(weights + output * (1 + hidden_units), hidden);
}

} // namespace

bool Coder::ask(Question question, const std::vector<Fixed>& features, Fixed prior, bool answer)
{
    const auto index = static_cast<std::size_t>(question);
    const std::int64_t odds =
        prior + (index < token_questions
                     ? log_odds(token_weights, index, features)
                     : log_odds(number_weights, index - token_questions, features));
    const std::uint32_t likelier = predictive::exp_table()[0];
    const std::uint32_t rarer =
        predictive::exp_table()[std::min(std::abs(odds) >> 8, longest_odds)];
    return code(odds < 0 ? Frequencies{likelier, rarer} : Frequencies{rarer, likelier}, answer);
}

} // namespace nlc::contextual
