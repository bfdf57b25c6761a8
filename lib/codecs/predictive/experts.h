#pragma once

#include "codecs/predictive/inference.h"
#include "codecs/predictive/recall.h"

#include <cstdint>

namespace nlc::predictive {

/// All of a predictor's opinions along one message. For each piece: `consult`, then `advance`.
class Experts {
public:
    /// `message` holds its pieces if they are known, which lets the network batch them.
    /// `recall` holds what came before it, if anything did.
    Experts(const Predictor& predictor, const Rendering& message, Recall recall = {});

    /// Forms the opinions of the next piece, and returns what the gate needs to know of them.
    const std::vector<Fixed>& consult();

    /// Each piece's frequency when the experts have these `shares`. They add up to about 2^30.
    const std::vector<std::uint32_t>& mix(const std::vector<std::uint32_t>& shares);

    /// Takes the piece that came, and returns each expert's probability of it, out of 2^32.
    const std::vector<std::uint64_t>& advance(Piece piece);

    /// For the next message to go on from. This is the last call.
    Recall take_recall() { return std::move(recall_); }

private:
    /// A distribution over all pieces.
    struct Weights {
        std::vector<std::uint32_t> of_piece;
        std::uint64_t total = 0;
        std::uint64_t probability(Piece piece) const
        {
            return (std::uint64_t{of_piece[piece]} << 32) / total;
        }
    };

    struct Cursor {
        const CountTable& table;
        /// For each length of context from 1.
        std::vector<Followers> contexts;
    };

    /// How well an expert has done lately, over about 3 and about 16 pieces.
    struct Record {
        Fixed short_term = 0;
        Fixed long_term = 0;
    };

    void weigh(const Fixed* logits);
    void describe_message();
    void describe(std::size_t expert, const Candidates& candidates);
    void move_cursors(Piece piece);

    const Predictor& predictor_;
    bool capitals_;
    Pieces known_;
    std::size_t index_ = 0;
    Inference inference_;
    Weights network_, flat_;
    Recall recall_;
    std::vector<Cursor> cursors_;
    /// By expert; null for the two that the network gives.
    std::vector<const Candidates*> opinions_;
    std::vector<Record> records_;
    Fixed last_surprise_ = 0;
    Fixed usual_surprise_ = 6 * fixed_one;
    std::vector<Fixed> features_;
    std::vector<std::uint32_t> frequencies_;
    std::vector<std::uint64_t> probabilities_;
};

} // namespace nlc::predictive
