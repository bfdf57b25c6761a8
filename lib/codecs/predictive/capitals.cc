#include "codecs/predictive/capitals.h"

#include "codecs/predictive/bigrams.h"
#include "text/ascii.h"

#include <algorithm>

namespace nlc::predictive {
namespace {

bool is_all_capitals(std::string_view text)
{
    return std::none_of(text.begin(), text.end(), ascii::is_lower) &&
           std::count_if(text.begin(), text.end(), ascii::is_upper) >= 2;
}

/// One casing of a word, on the cheapest path that ends with it.
struct Casing {
    Pieces pieces;
    std::int64_t bits = 0;
    std::size_t previous = 0;
};

std::vector<Casing> casings_of(const Vocabulary& vocabulary, const Alphabet& alphabet,
                               std::string_view word)
{
    std::vector<std::string> forms{std::string(word)};
    for (const std::string& form : {alphabet.capitalised(word), alphabet.upper_cased(word)})
        if (form != forms.back())
            forms.push_back(form);
    std::vector<Casing> casings;
    casings.reserve(forms.size());
    for (const std::string& form : forms)
        casings.push_back({vocabulary.split(form), INT64_MAX});
    return casings;
}

} // namespace

/// The Viterbi path through each word as small, Capitalised or in CAPITALS.
Pieces ordinary_form(const Predictor& predictor, const Alphabet& alphabet, std::string_view small)
{
    Bigrams bigrams(predictor.tables.front());
    std::vector<std::vector<Casing>> words{{{{predictor.vocabulary.end()}}}};
    for (std::size_t length = 0; !small.empty(); small.remove_prefix(length)) {
        length = first_word_length(small);
        std::vector<Casing> casings =
            casings_of(predictor.vocabulary, alphabet, small.substr(0, length));
        for (std::size_t previous = 0; previous < words.back().size(); ++previous) {
            const Casing& before = words.back()[previous];
            for (Casing& casing : casings) {
                const auto bits =
                    before.bits + bigrams.bits(before.pieces.back(), casing.pieces[0]);
                if (bits < casing.bits) {
                    casing.bits = bits;
                    casing.previous = previous;
                }
            }
        }
        for (Casing& casing : casings)
            for (std::size_t i = 1; i < casing.pieces.size(); ++i)
                casing.bits += bigrams.bits(casing.pieces[i - 1], casing.pieces[i]);
        words.push_back(std::move(casings));
    }
    const auto is_cheaper = [](const Casing& a, const Casing& b) { return a.bits < b.bits; };
    std::size_t chosen = std::min_element(words.back().begin(), words.back().end(), is_cheaper) -
                         words.back().begin();
    Pieces pieces;
    for (; words.size() > 1; words.pop_back()) {
        const Casing& casing = words.back()[chosen];
        pieces.insert(pieces.end(), casing.pieces.rbegin(), casing.pieces.rend());
        chosen = casing.previous;
    }
    std::reverse(pieces.begin(), pieces.end());
    return pieces;
}

Rendering render(const Predictor& predictor, std::string_view text)
{
    const std::string led = std::string(predictor.parts.lead).append(text);
    if (is_all_capitals(text))
        return {predictor.last_priming, true,
                ordinary_form(predictor, Alphabet::ascii(), ascii::lower_cased(led))};
    return {predictor.last_priming, false, predictor.vocabulary.split(led)};
}

} // namespace nlc::predictive
