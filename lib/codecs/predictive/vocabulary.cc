#include "codecs/predictive/vocabulary.h"

#include "coding/bits.h"
#include "coding/bytes.h"
#include "text/ascii.h"
#include "text/utf8.h"

#include <xxhash.h>

#include <algorithm>
#include <numeric>

namespace nlc::predictive {
namespace {

// Merging takes time in the square of a word's length.
constexpr std::size_t max_word_bytes = 64;

enum class Sort { letter, digit, space, sign };

/// GPT-2 asks Unicode's tables, which change. These fixed ranges agree with them on common text.
std::pair<Sort, std::size_t> first_sort(std::string_view text)
{
    const char c = text[0];
    if (!ascii::is_high(c))
        return {ascii::is_letter(c)  ? Sort::letter
                : ascii::is_digit(c) ? Sort::digit
                : ascii::is_space(c) ? Sort::space
                                     : Sort::sign,
                1};
    const utf8::Character character = utf8::first_character(text);
    return {utf8::is_letter_like(character.code) ? Sort::letter : Sort::sign,
            std::max<std::size_t>(character.size, 1)};
}

} // namespace

std::size_t first_word_length(std::string_view text)
{
    for (const std::string_view suffix : {"'s", "'t", "'re", "'ve", "'m", "'ll", "'d"})
        if (text[0] == '\'' && text.substr(0, suffix.size()) == suffix)
            return suffix.size();
    std::size_t length = text[0] == ' ' && text.size() > 1 ? 1 : 0;
    const Sort sort = first_sort(text.substr(length)).first;
    while (length < text.size() && length < max_word_bytes) {
        const auto [next, size] = first_sort(text.substr(length));
        // The last of several spaces belongs to the word after them.
        if (next != sort)
            return sort == Sort::space && length > 1 ? length - 1 : length;
        length += size;
    }
    return length;
}

Vocabulary::Vocabulary(ByteView data)
{
    ByteReader reader(data);
    texts_.resize(reader.varint(257, max_pieces));
    slots_.resize(std::size_t{2} << bit_width(texts_.size() - 1));
    for (std::size_t piece = 0; piece < texts_.size(); ++piece) {
        texts_[piece] = reader.raw(reader.varint(0, max_piece_bytes));
        const auto [place, check] = probe(texts_[piece]);
        require_format(slots_[place].check == 0, "a piece is listed twice");
        slots_[place] = {static_cast<Piece>(piece), check};
    }
    reader.expect_end();
    const auto required = [this](std::string_view text) {
        const std::size_t piece = find(text);
        require_format(piece != max_pieces, "its vocabulary lacks a byte, or the end of text");
        return static_cast<Piece>(piece);
    };
    end_ = required("");
    for (std::size_t byte = 0; byte < bytes_.size(); ++byte)
        bytes_[byte] = required(std::string(1, static_cast<char>(byte)));
}

std::pair<std::size_t, std::uint16_t> Vocabulary::probe(std::string_view text) const
{
    const std::uint64_t hash = XXH3_64bits(text.data(), text.size());
    const auto check = static_cast<std::uint16_t>(hash >> 48 | 1);
    for (std::size_t step = 0;; ++step) {
        const std::size_t place = (hash + step) & (slots_.size() - 1);
        const Slot slot = slots_[place];
        if (slot.check == 0 || (slot.check == check && texts_[slot.piece] == text))
            return {place, check};
    }
}

std::size_t Vocabulary::find(std::string_view text) const
{
    const Slot slot = slots_[probe(text).first];
    return slot.check != 0 ? slot.piece : max_pieces;
}

Bytes Vocabulary::write(const std::vector<std::string>& texts)
{
    ByteWriter writer;
    writer.varint(texts.size());
    for (const std::string& text : texts)
        writer.string(text);
    return writer.finish();
}

Pieces Vocabulary::split(std::string_view text) const
{
    Pieces pieces;
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        length = first_word_length(text);
        split_word(text.substr(0, length), pieces);
    }
    return pieces;
}

/// Pieces are numbered in the order they were merged, so the lowest one that fits goes first.
void Vocabulary::split_word(std::string_view word, Pieces& pieces) const
{
    if (const std::size_t whole = find(word); whole != max_pieces)
        return pieces.push_back(static_cast<Piece>(whole));
    std::vector<std::size_t> cuts(word.size() + 1);
    std::iota(cuts.begin(), cuts.end(), 0);
    const auto spanning = [&](std::size_t first, std::size_t last) -> std::size_t {
        if (last >= cuts.size())
            return max_pieces;
        return find(word.substr(cuts[first], cuts[last] - cuts[first]));
    };
    std::vector<std::size_t> merges(word.size());
    for (std::size_t i = 0; i < merges.size(); ++i)
        merges[i] = spanning(i, i + 2);
    for (;;) {
        const auto i = std::min_element(merges.begin(), merges.end()) - merges.begin();
        if (merges[i] == max_pieces)
            break;
        cuts.erase(cuts.begin() + i + 1);
        merges.erase(merges.begin() + i + 1);
        merges[i] = spanning(i, i + 2);
        if (i > 0)
            merges[i - 1] = spanning(i - 1, i + 1);
    }
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
        pieces.push_back(static_cast<Piece>(spanning(i, i + 1)));
}

} // namespace nlc::predictive
