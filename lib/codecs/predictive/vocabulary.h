#pragma once

#include <nlc/message.h>

#include <array>
#include <cstdint>
#include <vector>

namespace nlc::predictive {

/// A lexeme of a predictive model: a byte, or a merge of two earlier pieces.
using Piece = std::uint16_t;
using Pieces = std::vector<Piece>;
inline constexpr std::size_t max_pieces = 1 << 16;
inline constexpr std::size_t max_piece_bytes = 255;

/// GPT-2's byte-level byte-pair encoding.
class Vocabulary {
public:
    /// Keeps views into `data`. Throws FormatError.
    explicit Vocabulary(ByteView data);

    /// The one empty text is the end of a message.
    static Bytes write(const std::vector<std::string>& texts);

    std::size_t size() const { return texts_.size(); }
    std::string_view text(Piece piece) const { return texts_[piece]; }
    Piece end() const { return end_; }
    Piece of_byte(char byte) const { return bytes_[static_cast<unsigned char>(byte)]; }

    Pieces split(std::string_view text) const;

private:
    struct Slot {
        Piece piece = 0;
        /// More bits of the hash, so that a miss seldom reads a text. 0 in an empty slot.
        std::uint16_t check = 0;
    };

    /// Where `text` is in the table, or the empty slot where it would go; and its check.
    std::pair<std::size_t, std::uint16_t> probe(std::string_view text) const;
    /// `max_pieces` if `text` is no piece.
    std::size_t find(std::string_view text) const;
    void split_word(std::string_view word, Pieces& pieces) const;

    std::vector<std::string_view> texts_;
    /// An open hash table. Routing splits a message with every language's vocabulary, and the
    /// nodes of so many std::unordered_maps would not stay in the cache.
    std::vector<Slot> slots_;
    std::array<Piece, 256> bytes_{};
    Piece end_ = 0;
};

/// The length of the word that `text` begins with. No piece spans two words.
std::size_t first_word_length(std::string_view text);

} // namespace nlc::predictive
