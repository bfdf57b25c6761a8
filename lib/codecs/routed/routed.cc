#include "codecs/routed/routed.h"

#include "codecs/contextual/language.h"
#include "codecs/routed/endings.h"
#include "codecs/routed/router.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace nlc::routed {
namespace {

using predictive::interval_of;
using predictive::least_payload_bytes;

/// As a first symbol, this makes the upper half of a payload's first byte that of the shared tags.
const Frequencies tag_symbols(256 / shared_tags, 1);
constexpr std::size_t tag_symbol = first_shared_tag / shared_tags;

struct LoadedModel {
    explicit LoadedModel(ByteView data)
    {
        for (const LanguageParts& language : read_model(data).languages) {
            const Language& loaded = languages.emplace_back(language);
            odds.push_back(language.odds);
            lent.all.push_back({language.name, loaded.predictor, loaded.alphabet, message_lead,
                                language.casing_odds, language.starts});
        }
        lent.odds = odds;
        lent.shortlist = [this](std::string_view text) { return route(languages, text); };
    }

    Languages languages;
    Frequencies odds;
    contextual::Languages lent;
};

/// A language's predictions along one message. The end is no piece here, but a chance.
class Forecast {
public:
    Forecast(const Language& language, const CasedRendering& message, const Stop& stop)
        : predictor_(language.predictor), experts_(predictor_, message), stop_(stop)
    {
        predict();
    }

    void advance(Piece piece)
    {
        experts_.advance(piece);
        predict();
    }

    const Frequencies& pieces() const { return pieces_; }
    /// The end's share, among itself and the pieces.
    const Interval& end() const { return end_; }

private:
    void predict()
    {
        pieces_ = predictor_.predict(experts_, stop_);
        end_ = interval_of(pieces_, predictor_.vocabulary.end());
        pieces_[predictor_.vocabulary.end()] = 0;
    }

    const predictive::GatedPredictor& predictor_;
    predictive::Experts experts_;
    const Stop& stop_;
    Frequencies pieces_;
    Interval end_{};
};

/// What ending there adds to a frame, roughly: nothing, unless it is an unlikely place.
double end_bits(const Interval& end, int slack_bits)
{
    return std::max(0.0, std::log2(static_cast<double>(end.total) / end.size) - slack_bits);
}

Bytes zero_padded(Bytes code, std::size_t pieces)
{
    code.resize(std::max(code.size(), least_payload_bytes(pieces)));
    return code;
}

class RoutedCodec final : public Codec {
public:
    RoutedCodec(std::shared_ptr<const LoadedModel> model, bool shares_tag)
        : model_(std::move(model)), shares_tag_(shares_tag),
          tag_sharing_twin_(shares_tag ? nullptr : std::make_unique<RoutedCodec>(model_, true))
    {
    }

    const Codec* sharing_its_tag() const override { return tag_sharing_twin_.get(); }
    const contextual::Languages* languages() const override { return &model_->lent; }

    Bits encode(std::string_view text, const Stop& stop) const override
    {
        return cheapest(text, stop).payload;
    }

    std::string decode(ByteView payload, const Stop& stop, std::size_t max_text) const override
    {
        const ByteView code = payload.substr(0, payload.find_last_not_of('\0') + 1);
        predictive::SymbolReader reader(payload);
        require_frame(!shares_tag_ || reader.read(tag_symbols) == tag_symbol, "its tag is wrong");
        const Language& language = model_->languages[reader.read(model_->odds)];
        const auto casing = static_cast<Casing>(reader.read(language.casing_odds));
        const std::size_t shrinkage = casing == as_typed ? 1 : predictive::Alphabet::most_growth;

        Forecast next(language, language.opening(casing), stop);
        Endings endings(language.parts.slack_bits[casing]);
        std::string spelt;
        std::size_t pieces = 0;
        do {
            require_frame(least_payload_bytes(++pieces) <= payload.size(), "it has no end");
            const auto piece = static_cast<Piece>(reader.read(next.pieces()));
            require_frame(endings.shortest_claim(reader.echo()) <= code.size(), "it has no end");
            spelt += language.predictor.vocabulary.text(piece);
            require_frame(spelt.compare(0, message_lead.size(), message_lead) == 0,
                          "it does not begin as messages do");
            const std::size_t least_text = (spelt.size() - message_lead.size()) / shrinkage;
            require_message_size(least_text);
            require_text_within(least_text, max_text);
            next.advance(piece);
        } while (endings.claim(reader.echo(), next.end().size, next.end().total) != code);

        require_frame(zero_padded(Bytes(code), pieces) == payload,
                      "it does not end where its text does");
        std::string text = language.with_casing(spelt.substr(message_lead.size()), casing);
        require_message_size(text.size());
        return text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop& stop) const override
    {
        const std::size_t chosen = cheapest(text, stop).language;
        const Language& language = model_->languages[chosen];
        const CasedRendering message = language.render(text);
        Forecast next(language, message, stop);
        std::vector<Lexeme> lexemes;
        for (const Piece piece : message.pieces) {
            lexemes.push_back(explain_piece(language.predictor.vocabulary, next.pieces(), piece));
            next.advance(piece);
        }
        lexemes.front().text.erase(0, message_lead.size());
        predictive::restore_casing(lexemes, text);

        Lexeme choice = predictive::explain_choice(model_->odds, chosen);
        choice.kind = fmt::format("language: {}", language.parts.name);
        Lexeme casing = predictive::explain_choice(language.casing_odds, message.casing);
        casing.kind = std::array{"ordinary case", "first capital", "all capitals"}[message.casing];
        lexemes.insert(lexemes.begin(), {choice, casing});
        Lexeme& end = lexemes.emplace_back();
        end.kind = "end";
        end.probability = static_cast<double>(next.end().size) / next.end().total;
        end.bits = end_bits(next.end(), language.parts.slack_bits[message.casing]);
        return lexemes;
    }

    Statistics statistics() const override
    {
        std::string names;
        std::size_t pieces = 0, table_bytes = 0;
        for (const Language& language : model_->languages) {
            names.append(names.empty() ? "" : ", ").append(language.parts.name);
            pieces += language.predictor.vocabulary.size();
            for (const ByteView table : language.parts.predictor.tables)
                table_bytes += table.size();
        }
        const auto commonest = std::max_element(model_->odds.begin(), model_->odds.end());
        const Language& main = model_->languages[commonest - model_->odds.begin()];
        return {{{"languages", names},
                 {"pieces", std::to_string(pieces)},
                 {"counts", fmt::format("{} bytes", table_bytes)},
                 {"kernel", predictive::active_kernel().name}},
                main.predictor.tables.back().counts_by_rank(),
                {}};
    }

private:
    struct Coded {
        Bits payload;
        std::size_t language = 0;
    };

    Bits encode_in(std::size_t chosen, std::string_view text, const Stop& stop) const
    {
        const Language& language = model_->languages[chosen];
        const CasedRendering message = language.render(text);
        RangeEncoder coder;
        double bits = 0;
        const auto write = [&](const Frequencies& frequencies, std::size_t symbol) {
            const Interval interval = interval_of(frequencies, symbol);
            coder.encode(interval);
            bits += std::log2(static_cast<double>(interval.total) / interval.size);
        };
        if (shares_tag_)
            coder.encode(interval_of(tag_symbols, tag_symbol));
        write(model_->odds, chosen);
        write(language.casing_odds, message.casing);

        Forecast next(language, message, stop);
        const int slack_bits = language.parts.slack_bits[message.casing];
        Endings endings(slack_bits);
        Bytes code;
        for (const Piece piece : message.pieces) {
            write(next.pieces(), piece);
            next.advance(piece);
            code = endings.claim(coder, next.end().size, next.end().total);
        }
        return {zero_padded(code, message.pieces.size()),
                static_cast<std::size_t>(std::ceil(bits + end_bits(next.end(), slack_bits)))};
    }

    Coded cheapest(std::string_view text, const Stop& stop) const
    {
        std::optional<Coded> best;
        for (const std::size_t language : route(model_->languages, text)) {
            Bits payload = encode_in(language, text, stop);
            if (!best || payload.bytes.size() < best->payload.bytes.size())
                best = {std::move(payload), language};
        }
        return best.value();
    }

    std::shared_ptr<const LoadedModel> model_;
    bool shares_tag_;
    std::unique_ptr<const Codec> tag_sharing_twin_;
};

} // namespace

std::unique_ptr<Codec> load(ByteView data)
{
    return std::make_unique<RoutedCodec>(std::make_shared<const LoadedModel>(data), false);
}

} // namespace nlc::routed
