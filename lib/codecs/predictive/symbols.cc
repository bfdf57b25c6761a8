#include "codecs/predictive/symbols.h"

#include "text/utf8.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::predictive {
namespace {

std::uint32_t sum_of(const std::uint32_t* first, const std::uint32_t* last)
{
    return std::accumulate(first, last, 0u);
}

} // namespace

GatedPredictor::GatedPredictor(const PredictorParts& stored)
    : Predictor(stored), gate(stored.gate, experts())
{
}

const Frequencies& GatedPredictor::predict(Experts& opinions, const Stop& stop) const
{
    if (stop && stop())
        throw Stopped();
    return opinions.mix(gate.shares(opinions.consult()));
}

Interval interval_of(const Frequencies& frequencies, std::size_t symbol)
{
    const std::uint32_t* chosen = &frequencies[symbol];
    const std::uint32_t start = sum_of(frequencies.data(), chosen);
    return {start, *chosen, start + sum_of(chosen, frequencies.data() + frequencies.size())};
}

std::size_t least_payload_bytes(std::size_t pieces)
{
    constexpr std::size_t free_pieces = 32;
    constexpr std::size_t pieces_per_byte = 16;
    const std::size_t paid = pieces - std::min(pieces, free_pieces);
    return (paid + pieces_per_byte - 1) / pieces_per_byte;
}

std::size_t SymbolReader::read(const Frequencies& frequencies)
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

Lexeme explain_choice(const Frequencies& frequencies, std::size_t symbol)
{
    const double total = interval_of(frequencies, symbol).total;
    Lexeme lexeme;
    lexeme.probability = frequencies[symbol] / total;
    lexeme.bits = std::log2(total / frequencies[symbol]);
    return lexeme;
}

Lexeme explain_piece(const Vocabulary& vocabulary, const Frequencies& frequencies, Piece piece)
{
    constexpr std::size_t alternatives = 5;
    const double total = interval_of(frequencies, piece).total;
    Lexeme lexeme = explain_choice(frequencies, piece);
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
    return lexeme;
}

void restore_casing(std::vector<Lexeme>& pieces, std::string_view text)
{
    std::string spelt;
    for (const Lexeme& piece : pieces)
        spelt += piece.text;
    const auto character_size = [](std::string_view from, std::size_t at) {
        return std::max<std::size_t>(1, utf8::first_character(from.substr(at)).size);
    };
    // A capital may differ from its small letter in size, so both are walked by the character.
    std::size_t piece_end = 0, spelt_at = 0, text_at = 0, given = 0;
    for (Lexeme& piece : pieces) {
        piece_end += piece.text.size();
        while (spelt_at < piece_end && spelt_at + character_size(spelt, spelt_at) <= piece_end) {
            spelt_at += character_size(spelt, spelt_at);
            text_at += character_size(text, text_at);
        }
        std::size_t end = text_at;
        if (spelt_at < piece_end)
            end += std::min(piece_end - spelt_at, character_size(text, text_at));
        piece.text = text.substr(given, end - given);
        given = end;
    }
}

} // namespace nlc::predictive
