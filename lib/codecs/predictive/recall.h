#pragma once

#include "codecs/predictive/counts.h"
#include "codecs/predictive/fixed_point.h"

#include <cstdint>

namespace nlc::predictive {

/// What the message itself has shown, which makes a name or a number cheap the second time.
class Recall {
public:
    /// `surprise` is the bits that the network wanted for `piece`.
    void remember(Piece piece, std::string_view text, Fixed surprise);

    /// Fills the four opinions. `likelihoods` are the network's weights of all pieces.
    void consult(const std::vector<std::uint32_t>& likelihoods);

    /// Whether a character of UTF-8 is unfinished.
    bool is_mid_character() const { return continuations_due_ > 0; }

    /// The pieces that came at this stage of a character, by how often.
    Candidates recent;
    /// The pieces that surprised the network, as far as it now finds them plausible.
    Candidates surprising;
    /// What followed the last piece; and what followed the longest repeat of two or more.
    Candidates followers, match;

private:
    struct Seen {
        Piece piece;
        std::uint8_t continuations_due;
        std::uint8_t surprise_bits;
        /// How many pieces before this one equal the message's last ones.
        std::uint8_t repeat_length;
    };

    std::vector<Seen> seen_;
    int continuations_due_ = 0;
};

} // namespace nlc::predictive
