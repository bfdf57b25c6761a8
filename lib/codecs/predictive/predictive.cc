#include "codecs/predictive/predictive.h"

#include "codecs/predictive/capitals.h"
#include "codecs/predictive/experts.h"
#include "coding/range_coder.h"
#include "text/ascii.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

namespace nlc::predictive {
namespace {

using Frequencies = std::vector<std::uint32_t>;

/// A payload may hold this many pieces, and so many more for each of its bytes. That keeps
/// decoding time in proportion to a frame's length; the encoder pads to meet it.
constexpr std::size_t free_pieces = 32;
constexpr std::size_t pieces_per_byte = 16;

Bits padded(Bits payload, std::size_t pieces)
{
    const std::size_t paid = pieces - std::min(pieces, free_pieces);
    const std::size_t least = (paid + pieces_per_byte - 1) / pieces_per_byte;
    payload.bytes.resize(std::max(payload.bytes.size(), least));
    return payload;
}

std::uint32_t sum_of(const std::uint32_t* first, const std::uint32_t* last)
{
    return std::accumulate(first, last, 0u);
}

Interval interval_of(const Frequencies& frequencies, std::size_t symbol)
{
    const std::uint32_t* chosen = &frequencies[symbol];
    const std::uint32_t start = sum_of(frequencies.data(), chosen);
    return {start, *chosen, start + sum_of(chosen, frequencies.data() + frequencies.size())};
}

/// Decodes symbols, and encodes them again to see whether the payload is the encoder's own.
class SymbolReader {
public:
    explicit SymbolReader(ByteView payload) : decoder_(payload) {}

    std::size_t read(const Frequencies& frequencies)
    {
        const std::uint32_t total = interval_of(frequencies, 0).total;
        const std::uint64_t target = decoder_.peek(total);
        require_frame(target < total, "it leads outside the code space");
        std::size_t symbol = 0;
        std::uint32_t start = 0;
        while (start + frequencies[symbol] <= target)
            start += frequencies[symbol++];
        decoder_.consume({start, frequencies[symbol], total});
        echo_.encode({start, frequencies[symbol], total});
        return symbol;
    }

    Bits echo() const { return echo_.finish(); }

private:
    RangeDecoder decoder_;
    RangeEncoder echo_;
};

struct Voice {
    explicit Voice(const PredictorParts& parts)
        : predictor(parts),
          gate(parts.gate, predictor.experts()), capitals_odds{odds_total - parts.capitals_odds,
                                                               parts.capitals_odds}
    {
    }

    const Frequencies& predict(Experts& experts, const Stop& stop) const
    {
        if (stop && stop())
            throw Stopped();
        return experts.mix(gate.shares(experts.consult()));
    }

    Predictor predictor;
    Gate gate;
    Frequencies capitals_odds;
};

class PredictiveCodec final : public Codec {
public:
    explicit PredictiveCodec(ByteView data)
    {
        for (const PredictorParts& parts : read_parts(data)) {
            voices_.emplace_back(parts);
            voice_odds_.push_back(parts.odds);
        }
    }

    Bits encode(std::string_view text, const Stop& stop) const override
    {
        return cheapest(text, stop).first;
    }

    std::string decode(ByteView payload, const Stop& stop, std::size_t max_text) const override
    {
        SymbolReader reader(payload);
        const Voice& voice = voices_[reader.read(voice_odds_)];
        const Vocabulary& vocabulary = voice.predictor.vocabulary;
        const std::string_view lead = voice.predictor.parts.lead;
        const bool capitals = reader.read(voice.capitals_odds);
        Experts experts(voice.predictor, capitals, {});
        std::string text;
        std::size_t pieces = 0;
        for (Piece piece = 0;
             (piece = reader.read(voice.predict(experts, stop))) != vocabulary.end();) {
            require_frame(++pieces <= free_pieces + pieces_per_byte * payload.size(),
                          "it has no end");
            text += vocabulary.text(piece);
            require_message_size(text.size() - lead.size());
            require_text_within(text.size() - lead.size(), max_text);
            experts.advance(piece);
        }
        require_frame(text.compare(0, lead.size(), lead) == 0, "it does not begin as messages do");
        require_frame(padded(reader.echo(), pieces).bytes == payload,
                      "it does not end where its text does");
        text.erase(0, lead.size());
        return capitals ? ascii::upper_cased(text) : text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop& stop) const override
    {
        const std::size_t chosen = voices_.size() > 1 ? cheapest(text, stop).second : 0;
        const Predictor& predictor = voices_[chosen].predictor;
        const Rendering rendering = render(predictor, text);
        std::vector<Lexeme> lexemes;
        std::size_t step = 0;
        walk(chosen, rendering, stop, [&](const Frequencies& frequencies, std::size_t symbol) {
            const double total = interval_of(frequencies, symbol).total;
            Lexeme lexeme;
            lexeme.probability = frequencies[symbol] / total;
            lexeme.bits = std::log2(total / frequencies[symbol]);
            if (step == 0)
                lexeme.kind = fmt::format("predictor {}", symbol + 1);
            else if (step == 1)
                lexeme.kind = symbol ? "all capitals" : "ordinary case";
            else
                describe(predictor.vocabulary, frequencies, total, symbol, lexeme);
            if (step == 2)
                lexeme.text.erase(0, predictor.parts.lead.size());
            if (rendering.capitals)
                lexeme.text = ascii::upper_cased(lexeme.text);
            if (step++ > 0 || voices_.size() > 1)
                lexemes.push_back(std::move(lexeme));
        });
        return lexemes;
    }

    Statistics statistics() const override
    {
        const Predictor& predictor = voices_.front().predictor;
        const Dimensions& size = predictor.network.dimensions();
        std::size_t table_bytes = 0;
        for (const ByteView table : predictor.parts.tables)
            table_bytes += table.size();
        std::vector<double> counts;
        for (const Candidates::Entry& entry : predictor.tables.back().root().entries)
            counts.push_back(entry.weight / weight_of_one_count);
        std::sort(counts.begin(), counts.end(), std::greater<>());
        return {{{"pieces", std::to_string(size.pieces)},
                 {"network", fmt::format("{} layers, {} wide, {} heads, a window of {}",
                                         size.layers, size.width, size.heads, size.window)},
                 {"weights", std::to_string(size.weights())},
                 {"counts",
                  fmt::format("{} bytes in {} table(s)", table_bytes, predictor.tables.size())},
                 {"predictors", std::to_string(voices_.size())},
                 {"kernel", active_kernel().name}},
                counts,
                {}};
    }

private:
    /// Calls `visit(frequencies, symbol)` for each choice that makes up the payload.
    template <typename Visitor>
    void walk(std::size_t chosen, const Rendering& rendering, const Stop& stop, Visitor visit) const
    {
        const Voice& voice = voices_[chosen];
        visit(voice_odds_, chosen);
        visit(voice.capitals_odds, rendering.capitals);
        Experts experts(voice.predictor, rendering.capitals, rendering.pieces);
        for (const Piece piece : rendering.pieces) {
            visit(voice.predict(experts, stop), piece);
            experts.advance(piece);
        }
        visit(voice.predict(experts, stop), voice.predictor.vocabulary.end());
    }

    /// The shortest payload, and the predictor that gave it.
    std::pair<Bits, std::size_t> cheapest(std::string_view text, const Stop& stop) const
    {
        std::pair<Bits, std::size_t> best;
        for (std::size_t chosen = 0; chosen < voices_.size(); ++chosen) {
            const Rendering rendering = render(voices_[chosen].predictor, text);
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

    static void describe(const Vocabulary& vocabulary, const Frequencies& frequencies, double total,
                         Piece piece, Lexeme& lexeme)
    {
        constexpr std::size_t alternatives = 5;
        lexeme.text = vocabulary.text(piece);
        lexeme.kind = piece == vocabulary.end() ? "end" : "lexeme";
        lexeme.rank = std::count_if(frequencies.begin(), frequencies.end(),
                                    [&](auto other) { return other > frequencies[piece]; });
        Pieces likeliest(frequencies.size());
        std::iota(likeliest.begin(), likeliest.end(), 0);
        std::partial_sort(likeliest.begin(), likeliest.begin() + alternatives, likeliest.end(),
                          [&](Piece a, Piece b) { return frequencies[a] > frequencies[b]; });
        for (std::size_t i = 0; i < alternatives; ++i)
            lexeme.alternatives.emplace_back(vocabulary.text(likeliest[i]),
                                             frequencies[likeliest[i]] / total);
    }

    std::deque<Voice> voices_;
    Frequencies voice_odds_;
};

} // namespace

std::unique_ptr<Codec> load(ByteView data) { return std::make_unique<PredictiveCodec>(data); }

} // namespace nlc::predictive
