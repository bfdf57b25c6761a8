#pragma once

#include "codecs/contextual/language.h"

namespace nlc::contextual {

/// The yes-or-no questions that a message is coded as. Two perceptrons give their odds: one for
/// those before `is_this_reference`, and one for the rest.
enum class Question {
    is_capital,
    is_break,
    is_end,
    is_number,
    is_best,
    is_second,
    is_anchor,
    is_repeat,

    is_this_reference,
    is_same,
    flips_space,
    is_finer,
    is_next_time,
    is_step,
    drifts,
    is_round,
    is_wider,
    is_narrower,
    turns,
    is_trimmed,
    is_padded
};

inline constexpr std::size_t token_features = 46;
inline constexpr std::size_t number_features = 32;

/// Writes, reads or observes a message's choices, so that one walk along it serves for all.
/// The walk gives each choice as it is in the message; a reader ignores that and returns its own.
class Coder {
public:
    virtual ~Coder() = default;

    virtual std::size_t code(const Frequencies& frequencies, std::size_t symbol) = 0;

    /// `prior` is the log odds of yes that the perceptron corrects, in nats.
    virtual bool ask(Question question, const std::vector<Fixed>& features, Fixed prior,
                     bool answer);

    /// The choices since the last call stand for `text`.
    virtual void close(std::string_view /*kind*/, std::string_view /*text*/) {}
};

} // namespace nlc::contextual
