#include "codecs/predictive/experts.h"

#include "text/ascii.h"

#include <algorithm>

namespace nlc::predictive {
namespace {

/// An expert's inputs to the gate, in order. The network's two experts have the first three.
enum ExpertFeature : std::size_t {
    speaks,
    short_term_record,
    long_term_record,
    breadth,
    disagreement,
    spread,
    evidence,
    coverage
};

/// The bits that `part` of `whole` is worth.
Fixed bits_of(std::uint64_t part, std::uint64_t whole)
{
    return rough_log2(whole) - rough_log2(part);
}

} // namespace

Experts::Experts(const Predictor& predictor, const Rendering& message, Recall recall)
    : predictor_(predictor), capitals_(message.capitals), known_(message.pieces),
      inference_(predictor, message.start), recall_(std::move(recall)),
      opinions_{nullptr,        nullptr,         &predictor.end,      &predictor.any_byte,
                &predictor.hex, &recall_.recent, &recall_.surprising, &recall_.followers,
                &recall_.match},
      records_(predictor.experts()), probabilities_(predictor.experts())
{
    for (auto* by_piece : {&network_.of_piece, &flat_.of_piece, &frequencies_})
        by_piece->resize(predictor.vocabulary.size());
    for (const CountTable& table : predictor.tables)
        cursors_.push_back({table, std::vector<Followers>(table.longest())});
    for (const Cursor& cursor : cursors_) {
        if (cursor.table.shortest() == 0)
            opinions_.push_back(&cursor.table.root());
        for (const Followers& context : cursor.contexts)
            opinions_.push_back(&context);
    }
    // In the counts, a message starts with the end of the one before.
    move_cursors(predictor.vocabulary.end());
}

void Experts::move_cursors(Piece piece)
{
    for (auto& [table, contexts] : cursors_)
        for (std::size_t i = contexts.size(); i-- > 0;)
            table.read((i > 0 ? contexts[i - 1] : table.root()).after(piece), contexts[i]);
}

/// The flat network is the network at twice the temperature, for text that it does not know.
void Experts::weigh(const Fixed* logits)
{
    const Totals totals = active_kernel().weigh(logits, frequencies_.size(),
                                                network_.of_piece.data(), flat_.of_piece.data());
    network_.total = totals.sharp;
    flat_.total = totals.flat;
}

/// Features are scaled to lie mostly within -2 and 2.
void Experts::describe_message()
{
    const Vocabulary& vocabulary = predictor_.vocabulary;
    const std::string_view last = index_ > 0 ? vocabulary.text(known_[index_ - 1]) : " ";
    const auto surprise_at = [this](Piece piece) {
        return bits_of(network_.of_piece[piece], network_.total) / 8 - fixed_one;
    };
    const Fixed features[message_features] = {
        rough_log2(std::min<std::size_t>(index_ + 1, 128)) / 4,
        bits_of(1 << 30, network_.total) / 2 - fixed_one,
        bits_of(network_.total, flat_.total) / 2 - fixed_one,
        surprise_at(vocabulary.end()),
        surprise_at(vocabulary.of_byte('\n')),
        last_surprise_ / 8 - fixed_one,
        usual_surprise_ / 4 - 2 * fixed_one,
        fixed_one * (last.find_first_of(".!?") != last.npos),
        fixed_one * ascii::is_alphanumeric(last.back()),
        fixed_one * ascii::is_high(last.back()),
        fixed_one * recall_.is_mid_character(),
        fixed_one * capitals_,
    };
    std::copy(std::begin(features), std::end(features), features_.begin());
}

void Experts::describe(std::size_t expert, const Candidates& candidates)
{
    // Scaled down to 30 bits in all, so that the products add up within 64.
    const int shift = std::max(0, bit_width(candidates.total) - 30);
    std::uint64_t overlap = 0;
    std::uint32_t heaviest = 0;
    for (const auto& [piece, weight] : candidates.entries) {
        overlap += std::uint64_t{weight >> shift} * network_.of_piece[piece];
        heaviest = std::max(heaviest, weight);
    }
    Fixed* features = &features_[gate_inputs(expert)];
    features[breadth] = rough_log2(candidates.entries.size()) / 4;
    features[disagreement] =
        bits_of(overlap / (candidates.total >> shift), network_.total) / 8 - fixed_one;
    features[spread] = bits_of(heaviest, candidates.total) / 4;
    features[evidence] = candidates.evidence * fixed_one / 8;
    features[coverage] = candidates.coverage * fixed_one / 8;
}

const std::vector<Fixed>& Experts::consult()
{
    weigh(inference_.logits(known_, index_));
    recall_.consult(network_.of_piece);
    opinions_[byte_expert] =
        recall_.is_mid_character() ? &predictor_.continuation_byte : &predictor_.any_byte;

    features_.assign(gate_inputs(opinions_.size()), 0);
    describe_message();
    for (std::size_t expert = 0; expert < opinions_.size(); ++expert) {
        const Candidates* candidates = opinions_[expert];
        if (candidates && candidates->total == 0)
            continue;
        Fixed* features = &features_[gate_inputs(expert)];
        features[speaks] = fixed_one;
        features[short_term_record] = 4 * records_[expert].short_term;
        features[long_term_record] = 4 * records_[expert].long_term;
        if (candidates)
            describe(expert, *candidates);
    }
    return features_;
}

const std::vector<std::uint32_t>& Experts::mix(const std::vector<std::uint32_t>& shares)
{
    const auto factor = [&](Expert expert, const Weights& weights) {
        return static_cast<std::uint32_t>((std::uint64_t{shares[expert]} << 45) / weights.total);
    };
    active_kernel().blend(network_.of_piece.data(), factor(network_expert, network_),
                          flat_.of_piece.data(), factor(flat_network_expert, flat_),
                          frequencies_.size(), frequencies_.data());
    for (std::size_t expert = end_expert; expert < opinions_.size(); ++expert) {
        if (shares[expert] == 0)
            continue;
        const std::uint64_t unit = (std::uint64_t{shares[expert]} << 46) / opinions_[expert]->total;
        for (const auto& [piece, weight] : opinions_[expert]->entries)
            frequencies_[piece] += static_cast<std::uint32_t>(weight * unit >> 32);
    }
    return frequencies_;
}

const std::vector<std::uint64_t>& Experts::advance(Piece piece)
{
    probabilities_[network_expert] = network_.probability(piece);
    probabilities_[flat_network_expert] = flat_.probability(piece);
    for (std::size_t expert = end_expert; expert < opinions_.size(); ++expert) {
        const Candidates& candidates = *opinions_[expert];
        std::uint64_t weight = 0;
        for (const Candidates::Entry& entry : candidates.entries)
            weight += entry.piece == piece ? entry.weight : 0;
        const int shift = std::max(0, bit_width(candidates.total) - 30);
        probabilities_[expert] = weight ? (weight >> shift << 32) / (candidates.total >> shift) : 0;
    }
    std::uint64_t sum = 1;
    for (const std::uint64_t probability : probabilities_)
        sum += probability;
    for (std::size_t expert = 0; expert < records_.size(); ++expert) {
        const auto credit = static_cast<Fixed>((probabilities_[expert] << 16) / sum);
        records_[expert].short_term += (credit - records_[expert].short_term) / 3;
        records_[expert].long_term += (credit - records_[expert].long_term) / 16;
    }
    last_surprise_ = bits_of(network_.of_piece[piece], network_.total);
    usual_surprise_ += (last_surprise_ - usual_surprise_) / 6;

    recall_.remember(piece, predictor_.vocabulary.text(piece), last_surprise_);
    move_cursors(piece);
    if (index_++ == known_.size())
        known_.push_back(piece);
    return probabilities_;
}

} // namespace nlc::predictive
