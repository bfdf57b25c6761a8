#include "codecs/contextual/prepared.h"

#include "codecs/predictive/bigrams.h"
#include "text/ascii.h"

namespace nlc::contextual {

std::string_view predicting_part(std::string_view context)
{
    // Aligning takes time in the square of this.
    constexpr std::size_t most_bytes = 16384;
    return context.substr(context.size() - std::min(context.size(), most_bytes));
}

Prepared::Prepared(const Language& language, std::string_view context, bool in_capitals)
    : Prepared(language, language.tokens(predicting_part(context), in_capitals))
{
}

Prepared::Prepared(const Language& language, const Tokens& context) : alignment(context)
{
    using predictive::Bigrams;
    const predictive::Vocabulary& vocabulary = language.predictor.vocabulary;
    const Bigrams counts(language.predictor.tables.front());
    for (const Token& token : context) {
        lines += token.symbol == break_symbol;
        // A piece's rarity stands in for how much it would have surprised the network.
        if (const auto piece = static_cast<Piece>(token.symbol); piece == token.symbol)
            recall.remember(piece, vocabulary.text(piece),
                            static_cast<Fixed>(Bigrams::bits_of(counts.probability(piece))));
    }
    for (std::size_t piece = 0; piece < vocabulary.size(); ++piece) {
        const std::string_view text = vocabulary.text(piece);
        if (!text.empty() && ascii::is_digit(text[text[0] == ' ' && text.size() > 1]))
            numerals.push_back(static_cast<Piece>(piece));
    }
}

} // namespace nlc::contextual
