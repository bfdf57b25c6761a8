#include "codecs/predictive/predictive.h"

#include "codecs/contextual/language.h"
#include "codecs/predictive/capitals.h"
#include "codecs/predictive/symbols.h"
#include "text/ascii.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <numeric>

namespace nlc::predictive {
namespace {

Bits padded(Bits payload, std::size_t pieces)
{
    payload.bytes.resize(std::max(payload.bytes.size(), least_payload_bytes(pieces)));
    return payload;
}

Frequencies capitals_odds(const Predictor& predictor)
{
    return {odds_total - predictor.parts.capitals_odds, predictor.parts.capitals_odds};
}

class PredictiveCodec final : public Codec {
public:
    explicit PredictiveCodec(ByteView data)
    {
        for (const PredictorParts& parts : read_parts(data)) {
            const GatedPredictor& predictor = predictors_.emplace_back(parts);
            predictor_odds_.push_back(parts.odds);
            const Piece start = predictor.last_priming;
            lent_.all.push_back({"",
                                 predictor,
                                 Alphabet::ascii(),
                                 parts.lead,
                                 {odds_total - parts.capitals_odds, 0, parts.capitals_odds},
                                 {start, start, start}});
        }
        lent_.odds = predictor_odds_;
        lent_.shortlist = [this](std::string_view) {
            std::vector<std::size_t> all(predictors_.size());
            std::iota(all.begin(), all.end(), 0);
            return all;
        };
    }

    const contextual::Languages* languages() const override { return &lent_; }

    Bits encode(std::string_view text, const Stop& stop) const override
    {
        return cheapest(text, stop).first;
    }

    std::string decode(ByteView payload, const Stop& stop, std::size_t max_text) const override
    {
        SymbolReader reader(payload);
        const GatedPredictor& predictor = predictors_[reader.read(predictor_odds_)];
        const Vocabulary& vocabulary = predictor.vocabulary;
        const std::string_view lead = predictor.parts.lead;
        const bool capitals = reader.read(capitals_odds(predictor));
        Experts experts(predictor, {predictor.last_priming, capitals, {}});
        std::string text;
        std::size_t pieces = 0;
        for (Piece piece = 0;
             (piece = reader.read(predictor.predict(experts, stop))) != vocabulary.end();) {
            require_frame(least_payload_bytes(++pieces) <= payload.size(), "it has no end");
            text += vocabulary.text(piece);
            require_message_size(text.size() - lead.size());
            require_text_within(text.size() - lead.size(), max_text);
            experts.advance(piece);
        }
        require_frame(text.compare(0, lead.size(), lead) == 0, "it does not begin as messages do");
        require_frame(padded(reader.echo().finish(), pieces).bytes == payload,
                      "it does not end where its text does");
        text.erase(0, lead.size());
        return capitals ? ascii::upper_cased(text) : text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop& stop) const override
    {
        const std::size_t chosen = predictors_.size() > 1 ? cheapest(text, stop).second : 0;
        const Predictor& predictor = predictors_[chosen];
        const Rendering rendering = render(predictor, text);
        std::vector<Lexeme> lexemes;
        std::size_t step = 0;
        walk(chosen, rendering, stop, [&](const Frequencies& frequencies, std::size_t symbol) {
            Lexeme lexeme = step < 2 ? explain_choice(frequencies, symbol)
                                     : explain_piece(predictor.vocabulary, frequencies, symbol);
            if (step == 0)
                lexeme.kind = fmt::format("predictor {}", symbol + 1);
            else if (step == 1)
                lexeme.kind = symbol ? "all capitals" : "ordinary case";
            else if (step == 2)
                lexeme.text.erase(0, predictor.parts.lead.size());
            if (rendering.capitals)
                lexeme.text = ascii::upper_cased(lexeme.text);
            if (step++ > 0 || predictors_.size() > 1)
                lexemes.push_back(std::move(lexeme));
        });
        return lexemes;
    }

    Statistics statistics() const override
    {
        const Predictor& predictor = predictors_.front();
        const Dimensions& size = predictor.network.dimensions();
        std::size_t table_bytes = 0;
        for (const ByteView table : predictor.parts.tables)
            table_bytes += table.size();
        return {{{"pieces", std::to_string(size.pieces)},
                 {"network", fmt::format("{} layers, {} wide, {} heads, a window of {}",
                                         size.layers, size.width, size.heads, size.window)},
                 {"weights", std::to_string(size.weights())},
                 {"counts",
                  fmt::format("{} bytes in {} table(s)", table_bytes, predictor.tables.size())},
                 {"predictors", std::to_string(predictors_.size())},
                 {"kernel", active_kernel().name}},
                predictor.tables.back().counts_by_rank(),
                {}};
    }

private:
    /// Calls `visit(frequencies, symbol)` for each choice that makes up the payload.
    template <typename Visitor>
    void walk(std::size_t chosen, const Rendering& rendering, const Stop& stop, Visitor visit) const
    {
        const GatedPredictor& predictor = predictors_[chosen];
        visit(predictor_odds_, chosen);
        visit(capitals_odds(predictor), rendering.capitals);
        Experts experts(predictor, rendering);
        for (const Piece piece : rendering.pieces) {
            visit(predictor.predict(experts, stop), piece);
            experts.advance(piece);
        }
        visit(predictor.predict(experts, stop), predictor.vocabulary.end());
    }

    /// The shortest payload, and the predictor that gave it.
    std::pair<Bits, std::size_t> cheapest(std::string_view text, const Stop& stop) const
    {
        std::pair<Bits, std::size_t> best;
        for (std::size_t chosen = 0; chosen < predictors_.size(); ++chosen) {
            const Rendering rendering = render(predictors_[chosen], text);
            RangeEncoder encoder;
            walk(chosen, rendering, stop, [&](const Frequencies& frequencies, std::size_t symbol) {
                encoder.encode(interval_of(frequencies, symbol));
            });
            Bits payload = padded(encoder.finish(), rendering.pieces.size());
            if (chosen == 0 || payload.bytes.size() < best.first.bytes.size())
                best = {std::move(payload), chosen};
        }
        return best;
    }

    std::deque<GatedPredictor> predictors_;
    Frequencies predictor_odds_;
    contextual::Languages lent_;
};

} // namespace

std::unique_ptr<Codec> load(ByteView data) { return std::make_unique<PredictiveCodec>(data); }

} // namespace nlc::predictive
