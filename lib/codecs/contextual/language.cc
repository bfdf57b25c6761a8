#include "codecs/contextual/language.h"

#include "text/ascii.h"

namespace nlc::contextual {
namespace {

using predictive::Alphabet;

/// As a word does, and not as an acronym or a call sign does.
bool has_first_capital(const Alphabet& alphabet, std::string_view line)
{
    if (line.empty())
        return false;
    const Alphabet::Letter first = alphabet.first_letter(line);
    line.remove_prefix(first.bytes);
    const bool is_code =
        !line.empty() && (ascii::is_digit(line[0]) ||
                          alphabet.first_letter(line).letter_case == Alphabet::Case::capital);
    return first.letter_case == Alphabet::Case::capital && !is_code;
}

void split_line(const predictive::Vocabulary& vocabulary, std::string_view line, Tokens& tokens)
{
    std::size_t done = 0;
    const auto add_pieces_up_to = [&](std::size_t end) {
        for (const Piece piece : vocabulary.split(line.substr(done, end - done)))
            tokens.push_back({piece});
    };
    for (std::size_t at = 0; at < line.size();) {
        const bool follows_word = at > 0 && ascii::is_alphanumeric(line[at - 1]);
        if (const std::optional<Number> number = read_number(line.substr(at), follows_word)) {
            add_pieces_up_to(at);
            tokens.push_back({number_symbol, *number});
            done = at += number->text().size();
        } else {
            ++at;
        }
    }
    add_pieces_up_to(line.size());
}

} // namespace

Tokens Language::tokens(std::string_view text, bool in_capitals) const
{
    Tokens result;
    for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
        end = std::min(text.find('\n', start), text.size());
        std::string line(text.substr(start, end - start));
        if (in_capitals) {
            line = alphabet.lower_cased(line);
        } else if (casing_odds[first_capital] > 0 && has_first_capital(alphabet, line)) {
            result.push_back({capital_symbol});
            line = alphabet.uncapitalised(line);
        }
        split_line(predictor.vocabulary, line.insert(0, lead), result);
        result.push_back({break_symbol});
    }
    return result;
}

} // namespace nlc::contextual
