#pragma once

#include "codecs/contextual/number_coder.h"
#include "codecs/contextual/prepared.h"

namespace nlc::contextual {

/// Codes a message token by token. It asks in turn whether the next is one of the few that the
/// alignment expects, and leaves any other to the language's predictor.
class TokenCoder {
public:
    TokenCoder(const Language& language, const Prepared& context, Coder& coder);

    /// Each codes what it is given, and returns that, or else what a reader has read.
    bool code_capital(bool is_capital);
    /// `forecast` is the predictor's. A number must be one that it `takes`.
    Token code(const Frequencies& forecast, const Token& token);
    /// After each break.
    bool code_end(bool is_end);

    /// Whether `number` can be the next token. If not, its pieces must be.
    bool takes(const Number& number) const;

private:
    struct Support;

    Token choose(Frequencies forecast, const Token& token);
    std::optional<Symbol> nominee(Question question) const;
    bool is_refused(Symbol symbol) const;
    template <typename Predicate>
    Support support_of(Predicate says_yes) const;
    bool ask(Question question, const Support& support, Fixed prior, bool answer);
    bool ask_for(Question question, Symbol symbol, std::uint64_t yes, std::uint64_t all,
                 bool answer);
    void push(const Token& token);
    std::string_view text_of(Symbol symbol) const;

    const Language& language_;
    const Prepared& context_;
    Coder& coder_;
    Alignment alignment_;
    NumberCoder numbers_;
    /// What the next token is known not to be.
    std::vector<Symbol> refused_;
    std::size_t lines_ = 0, line_tokens_ = 0, misses_in_a_row_ = 0;
    /// Running means: that the best place was right, over about 4 and 16 tokens; that it had a
    /// streak, when it was right; the bits that the predictor wanted for a piece.
    Fixed recent_hits_ = 0, usual_hits_ = 0, settledness_ = 0;
    Fixed surprise_ = 6 * predictive::fixed_one;
};

} // namespace nlc::contextual
