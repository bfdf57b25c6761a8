#include "codecs/predictive/alphabet.h"

#include "coding/bytes.h"
#include "text/utf8.h"

#include <algorithm>
#include <optional>

namespace nlc::predictive {
namespace {

using Counterparts = std::vector<std::pair<char32_t, char32_t>>;

std::optional<char32_t> counterpart(const Counterparts& mapping, utf8::Character character)
{
    const auto found = std::partition_point(mapping.begin(), mapping.end(),
                                            [&](auto pair) { return pair.first < character.code; });
    if (character.size == 0 || found == mapping.end() || found->first != character.code)
        return std::nullopt;
    return found->second;
}

std::string with_counterparts(const Counterparts& mapping, std::string_view text)
{
    std::string result;
    while (!text.empty()) {
        const utf8::Character character = utf8::first_character(text);
        const std::size_t size = std::max<std::size_t>(character.size, 1);
        if (const auto other = counterpart(mapping, character))
            utf8::append(result, *other);
        else
            result += text.substr(0, size);
        text.remove_prefix(size);
    }
    return result;
}

utf8::Character take_letter(ByteView& pairs)
{
    const utf8::Character letter = pairs.empty() ? utf8::Character{} : utf8::first_character(pairs);
    require_format(letter.size > 0, "its alphabet is not pairs of letters in UTF-8");
    pairs.remove_prefix(letter.size);
    return letter;
}

} // namespace

Alphabet::Alphabet(ByteView pairs)
{
    std::vector<char32_t> letters;
    while (!pairs.empty()) {
        const utf8::Character small = take_letter(pairs);
        const utf8::Character capital = take_letter(pairs);
        require_format(small.size <= most_growth * capital.size &&
                           capital.size <= most_growth * small.size,
                       "a letter of its alphabet is too unlike its capital in size");
        to_capital_.emplace_back(small.code, capital.code);
        to_small_.emplace_back(capital.code, small.code);
        letters.insert(letters.end(), {small.code, capital.code});
    }
    std::sort(to_capital_.begin(), to_capital_.end());
    std::sort(to_small_.begin(), to_small_.end());
    std::sort(letters.begin(), letters.end());
    require_format(std::adjacent_find(letters.begin(), letters.end()) == letters.end(),
                   "its alphabet has a letter twice");
}

const Alphabet& Alphabet::ascii()
{
    static const Alphabet alphabet("aAbBcCdDeEfFgGhHiIjJkKlLmMnNoOpPqQrRsStTuUvVwWxXyYzZ");
    return alphabet;
}

Alphabet::Letter Alphabet::first_letter(std::string_view text) const
{
    const utf8::Character character = utf8::first_character(text);
    if (counterpart(to_capital_, character))
        return {Case::small, character.size};
    if (counterpart(to_small_, character))
        return {Case::capital, character.size};
    return {Case::none, std::max<std::size_t>(character.size, 1)};
}

std::size_t Alphabet::find_letter(std::string_view text) const
{
    std::size_t at = 0;
    while (at < text.size()) {
        const Letter letter = first_letter(text.substr(at));
        if (letter.letter_case != Case::none)
            break;
        at += letter.bytes;
    }
    return at;
}

bool Alphabet::is_all_capitals(std::string_view text) const
{
    std::size_t capitals = 0;
    while (!text.empty()) {
        const Letter letter = first_letter(text);
        if (letter.letter_case == Case::small)
            return false;
        capitals += letter.letter_case == Case::capital;
        text.remove_prefix(letter.bytes);
    }
    return capitals >= 2;
}

std::string Alphabet::upper_cased(std::string_view text) const
{
    return with_counterparts(to_capital_, text);
}

std::string Alphabet::lower_cased(std::string_view text) const
{
    return with_counterparts(to_small_, text);
}

std::string Alphabet::with_first_mapped(const Mapping& mapping, std::string_view text) const
{
    const std::size_t at = find_letter(text);
    const std::size_t end = at < text.size() ? at + first_letter(text.substr(at)).bytes : at;
    return with_counterparts(mapping, text.substr(0, end)).append(text.substr(end));
}

std::string Alphabet::capitalised(std::string_view text) const
{
    return with_first_mapped(to_capital_, text);
}

std::string Alphabet::uncapitalised(std::string_view text) const
{
    return with_first_mapped(to_small_, text);
}

} // namespace nlc::predictive
