#include "codecs/contextual/contextual.h"

#include "codecs/contextual/token_coder.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nlc::contextual {
namespace {

using predictive::interval_of;

/// `world` and `english` have short codes. Any other tag follows the third in full.
constexpr std::array<std::uint8_t, 2> common_tags{first_shared_tag, 2};
const Frequencies tag_odds{5, 2, 1};
const Frequencies any_tag(256, 1);

class Writer final : public Coder {
public:
    std::size_t code(const Frequencies& frequencies, std::size_t symbol) override
    {
        encoder.encode(interval_of(frequencies, symbol));
        return symbol;
    }

    RangeEncoder encoder;
};

class Reader final : public Coder {
public:
    explicit Reader(ByteView payload) : symbols(payload) {}

    std::size_t code(const Frequencies& frequencies, std::size_t) override
    {
        return symbols.read(frequencies);
    }

    predictive::SymbolReader symbols;
};

class Explainer final : public Coder {
public:
    std::size_t code(const Frequencies& frequencies, std::size_t symbol) override
    {
        bits_ += predictive::explain_choice(frequencies, symbol).bits;
        return symbol;
    }

    void close(std::string_view kind, std::string_view text) override
    {
        Lexeme& lexeme = lexemes.emplace_back();
        lexeme.kind = kind;
        lexeme.text = text;
        lexeme.bits = std::exchange(bits_, 0);
        lexeme.probability = std::exp2(-lexeme.bits);
    }

    std::vector<Lexeme> lexemes;

private:
    double bits_ = 0;
};

std::uint8_t code_tag(Coder& coder, std::uint8_t tag)
{
    const std::size_t wanted =
        std::find(common_tags.begin(), common_tags.end(), tag) - common_tags.begin();
    const std::size_t index = coder.code(tag_odds, wanted);
    return index < common_tags.size() ? common_tags[index] : coder.code(any_tag, tag);
}

/// One pass along a message, for any coder. A reader gives its limits, and no text.
class Walk {
public:
    struct Limits {
        std::size_t payload_bytes = SIZE_MAX;
        std::size_t text_bytes = max_message_bytes;
    };

    Walk(const Basis& basis, Coder& coder, const Stop& stop, Limits limits)
        : basis_(basis), coder_(coder), stop_(stop), limits_(limits)
    {
    }

    std::string run(std::size_t index, std::optional<std::string_view> text)
    {
        code_tag(coder_, basis_.tag);
        index = coder_.code(basis_.languages.odds, index);
        const Language& language = basis_.languages.all[index];
        coder_.close(language.name.empty() ? "model" : "language: " + std::string(language.name),
                     "");
        in_capitals_ = code_capitals(language, text.value_or(""));
        coder_.close(in_capitals_ ? "all capitals" : "ordinary case", "");

        const auto context =
            basis_.context.prepared(basis_.fingerprint, index, language, in_capitals_);
        free_steps_ = context->alignment.size();
        recall_ = context->recall;
        if (text)
            wanted_ = language.tokens(*text, in_capitals_);
        TokenCoder tokens(language, *context, coder_);
        for (code_line(language, tokens); !tokens.code_end(next_ == wanted_.size());) {
            coder_.close("line break", "\n");
            text_ += '\n';
            code_line(language, tokens);
        }
        coder_.close("end", "");
        return std::move(text_);
    }

    /// The payload is padded to this, so that its length and the context's bound a decoder's work.
    std::size_t least_payload_bytes() const
    {
        return predictive::least_payload_bytes(steps_ - std::min(steps_, free_steps_));
    }

private:
    bool code_capitals(const Language& language, std::string_view text)
    {
        if (language.casing_odds[Language::all_capitals] == 0)
            return false;
        const bool is_expected =
            language.alphabet.is_all_capitals(predicting_part(basis_.context.text()));
        return coder_.code(is_expected ? Frequencies{1, 15} : Frequencies{31, 1},
                           language.alphabet.is_all_capitals(text));
    }

    /// The token that a writer codes next. A reader has none.
    Token peek() const { return next_ < wanted_.size() ? wanted_[next_] : Token{}; }

    /// A number is spelt in the same pieces as the predictor reads of one that is not.
    static predictive::Pieces pieces_of(const Language& language, const Token& token)
    {
        if (token.symbol == number_symbol)
            return language.predictor.vocabulary.split(token.number.text());
        return {static_cast<Piece>(token.symbol)};
    }

    /// The predictor takes each line for a message, which is what it has learnt.
    predictive::Rendering line_ahead(const Language& language, Language::Casing casing) const
    {
        predictive::Rendering line{language.starts[casing], in_capitals_, {}};
        for (std::size_t at = next_; at < wanted_.size() && wanted_[at].symbol != break_symbol;
             ++at)
            for (const Piece piece : pieces_of(language, wanted_[at]))
                line.pieces.push_back(piece);
        return line;
    }

    const Frequencies& predict(const Language& language, predictive::Experts& experts)
    {
        ++steps_;
        require_frame(least_payload_bytes() <= limits_.payload_bytes, "it has no end");
        return language.predictor.predict(experts, stop_);
    }

    void code_line(const Language& language, TokenCoder& tokens)
    {
        const bool has_capital =
            !in_capitals_ && tokens.code_capital(peek().symbol == capital_symbol);
        next_ += has_capital;
        const Language::Casing casing = in_capitals_  ? Language::all_capitals
                                        : has_capital ? Language::first_capital
                                                      : Language::as_typed;
        predictive::Experts experts(language.predictor, line_ahead(language, casing),
                                    std::move(recall_));
        std::string spelt;
        const auto code_token = [&](const Token& wanted) {
            const Token token = tokens.code(predict(language, experts), wanted);
            if (token.symbol == break_symbol)
                return false;
            const std::size_t start = spelt.size();
            for (const Piece piece : pieces_of(language, token)) {
                if (spelt.size() > start)
                    predict(language, experts);
                experts.advance(piece);
                spelt += language.predictor.vocabulary.text(piece);
            }
            require_frame(spelt.compare(0, language.lead.size(), language.lead) == 0,
                          "a line does not begin as messages do");
            require_room((spelt.size() - language.lead.size()) / predictive::Alphabet::most_growth);
            coder_.close(token.symbol == number_symbol ? "number" : "lexeme",
                         std::string_view(spelt).substr(std::max(start, language.lead.size())));
            return true;
        };
        for (bool goes_on = true; goes_on; ++next_) {
            if (const Token token = peek();
                token.symbol == number_symbol && !tokens.takes(token.number))
                for (const Piece piece : pieces_of(language, token))
                    code_token({piece});
            else
                goes_on = code_token(token);
        }
        recall_ = experts.take_recall();
        require_frame(spelt.size() >= language.lead.size(), "a line does not begin as messages do");
        spelt.erase(0, language.lead.size());
        text_ += in_capitals_  ? language.alphabet.upper_cased(spelt)
                 : has_capital ? language.alphabet.capitalised(spelt)
                               : spelt;
        require_room(0);
    }

    void require_room(std::size_t more_bytes) const
    {
        require_message_size(text_.size() + more_bytes);
        require_text_within(text_.size() + more_bytes, limits_.text_bytes);
    }

    const Basis& basis_;
    Coder& coder_;
    const Stop& stop_;
    Limits limits_;
    bool in_capitals_ = false;
    Tokens wanted_;
    std::size_t next_ = 0;
    predictive::Recall recall_;
    std::size_t steps_ = 0, free_steps_ = 0;
    std::string text_;
};

Bytes padded_payload(const RangeEncoder& encoder, const Walk& walk)
{
    Bytes payload = encoder.finish().bytes;
    payload.resize(std::max(payload.size(), walk.least_payload_bytes()));
    return payload;
}

/// The words of `text` that the context lacks, which are what its language must predict: a form's
/// labels may be in another. A few are too few to go by, so then it is the whole text.
std::string new_words(std::string_view text, std::string_view context)
{
    constexpr std::size_t least_bytes = 16, most_words = 500;
    std::string words;
    std::size_t start = 0;
    for (std::size_t count = 0; count < most_words && start < text.size(); ++count) {
        const std::size_t end = std::min(text.find_first_of(" \n", start), text.size());
        if (const std::string_view word = text.substr(start, end - start);
            context.find(word) == context.npos)
            words.append(words.empty() ? "" : " ").append(word);
        start = end + 1;
    }
    return words.size() < least_bytes ? std::string(text) : words;
}

/// The shortest payload, and its language.
std::pair<Bytes, std::size_t> cheapest(const Basis& basis, std::string_view text, const Stop& stop)
{
    std::optional<std::pair<Bytes, std::size_t>> best;
    const auto attempt = [&](std::size_t language) {
        Writer writer;
        Walk walk(basis, writer, stop, {});
        walk.run(language, text);
        Bytes payload = padded_payload(writer.encoder, walk);
        if (!best || payload.size() < best->first.size())
            best = {std::move(payload), language};
    };
    const std::vector<std::size_t> shortlist =
        basis.languages.shortlist(new_words(text, predicting_part(basis.context.text())));
    std::for_each(shortlist.begin(), shortlist.end(), attempt);

    // A message that is mostly copied may gain less from its language than naming that costs.
    constexpr std::size_t few_bytes = 16;
    const Frequencies& odds = basis.languages.odds;
    const std::size_t commonest = std::max_element(odds.begin(), odds.end()) - odds.begin();
    if (best.value().first.size() <= few_bytes &&
        std::count(shortlist.begin(), shortlist.end(), commonest) == 0)
        attempt(commonest);
    return best.value();
}

} // namespace

std::shared_ptr<const Prepared> Cache::prepared(std::uint64_t fingerprint, std::size_t index,
                                                const Language& language, bool in_capitals) const
{
    const std::lock_guard lock(mutex_);
    std::shared_ptr<const Prepared>& kept = prepared_[{fingerprint, index, in_capitals}];
    if (!kept)
        kept = std::make_shared<const Prepared>(language, text_, in_capitals);
    return kept;
}

Bytes encode(const Basis& basis, std::string_view text, const Stop& stop)
{
    return cheapest(basis, text, stop).first;
}

std::string decode(const Basis& basis, ByteView payload, const Stop& stop, std::size_t max_text)
{
    Reader reader(payload);
    Walk walk(basis, reader, stop, {payload.size(), max_text});
    std::string text = walk.run(0, std::nullopt);
    require_frame(padded_payload(reader.symbols.echo(), walk) == payload,
                  "it does not end where its text does");
    return text;
}

std::vector<Lexeme> explain(const Basis& basis, std::string_view text, const Stop& stop)
{
    Explainer explainer;
    Walk(basis, explainer, stop, {}).run(cheapest(basis, text, stop).second, text);
    predictive::restore_casing(explainer.lexemes, text);
    return std::move(explainer.lexemes);
}

std::uint8_t tag_of(ByteView payload)
{
    Reader reader(payload);
    return code_tag(reader, 0);
}

void observe(const Basis& basis, std::size_t language, std::string_view text, Coder& coder)
{
    const Stop never;
    Walk(basis, coder, never, {}).run(language, text);
}

} // namespace nlc::contextual
