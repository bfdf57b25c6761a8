#include "codecs/contextual/alignment.h"

#include <algorithm>

namespace nlc::contextual {
namespace {

// In tokens. It bounds the time that each token takes.
constexpr std::size_t horizon = 8192;

// A match takes a sixteenth off the score before it adds, so no score passes 16 times its gain.
constexpr int match_gain = 512;
constexpr int other_number_gain = 256;
constexpr int gap_opening = 640;
// Gaps are cheap to extend, so that a form's next label is still known after a long field.
constexpr int gap_extension = 40;
constexpr int substitution = 32;
// A context begins as a message does, and so do the lines like its first.
constexpr int opening_bonus = 2048;
constexpr int penalty_per_doubling = 192;

constexpr std::size_t most_references = 3;
constexpr int superseded_penalty = 768;
// A number is no reference if its rank is further below the best place's.
constexpr int reference_margin = 2560;
constexpr int penalty_per_bit = 128;

int distance_penalty(std::size_t distance)
{
    static const std::vector<int> penalties = [] {
        std::vector<int> table(horizon + 1);
        for (std::size_t i = 0; i < table.size(); ++i)
            table[i] = penalty_per_doubling * predictive::rough_log2(i + 8) >> 16;
        return table;
    }();
    return penalties[distance];
}

} // namespace

Alignment::Alignment(const Tokens& context)
{
    for (const Token& token : context)
        push(token);
    for (std::size_t at = first(); at < size(); ++at) {
        if (begins_like(at, 0)) {
            places_[at].tight = places_[at].score() + opening_bonus;
            places_[at].loose = places_[at].tight - gap_opening;
        }
    }
    rank_places();
}

std::size_t Alignment::first() const { return size() - std::min(size(), horizon); }

bool Alignment::begins_like(std::size_t at, std::size_t origin) const
{
    return (at == 0 || places_[at - 1].symbol == break_symbol) &&
           places_[at].symbol == places_[origin].symbol &&
           (at == origin || places_[at + 1].symbol == places_[origin + 1].symbol);
}

bool Alignment::is_same(std::size_t at, const Token& token) const
{
    return places_[at].symbol == token.symbol &&
           (token.symbol != number_symbol || reading(at).number == token.number);
}

int Alignment::reference_rank(std::size_t at) const
{
    return places_[at].rank - superseded_penalty * reading(at).is_superseded;
}

std::optional<std::size_t> Alignment::reference_for(const Number& number) const
{
    std::optional<std::size_t> chosen;
    int best_merit = 0;
    for (const std::size_t at : references_) {
        const auto& [earlier, trend, is_superseded] = reading(at);
        const int precision = std::max(trend.precision, number.decimals);
        const std::int64_t change = number.at(precision) - earlier.at(precision);
        const std::int64_t step = rescaled(trend.step, precision - trend.precision);
        const int bits = std::min(width_of(change), width_of(change - step)) +
                         4 * std::abs(number.decimals - earlier.decimals) +
                         4 * (number.after_space != earlier.after_space);
        const int merit = reference_rank(at) - penalty_per_bit * bits;
        if (trend.can_reach(earlier, number) && (!chosen || merit > best_merit)) {
            chosen = at;
            best_merit = merit;
        }
    }
    return chosen;
}

void Alignment::push(const Token& token)
{
    const bool is_number = token.symbol == number_symbol;
    const std::optional<std::size_t> reference =
        is_number ? reference_for(token.number) : std::nullopt;
    const std::size_t source = reference.value_or(best_);
    Place& place = places_.back();
    if (size() > 0 && places_[source].score() > 0) {
        place.confidence = places_[source].score();
        place.streak = is_same(source, token) ? std::min(places_[source].streak + 1, 3) : 0;
    }
    place.symbol = token.symbol;
    place.reading = readings_.size();
    if (reference) {
        Reading& earlier = readings_[places_[*reference].reading];
        earlier.is_superseded = true;
        readings_.push_back({token.number, earlier.trend.after(earlier.number, token.number)});
    } else if (is_number) {
        readings_.push_back({token.number, first_trend(token.number)});
    }
    advance_scores(token, reference);
    places_.push_back({break_symbol});
    rank_places();
}

void Alignment::advance_scores(const Token& token, std::optional<std::size_t> reference)
{
    Place before = places_[first()];
    Place& oldest = places_[first()];
    oldest.tight = oldest.run = 0;
    oldest.loose = std::max(0, oldest.loose - gap_extension);
    for (std::size_t at = first(); at < size(); ++at) {
        Place& next = places_[at + 1];
        const Place was = next;
        next.tight = next.run = 0;
        if (before.symbol == token.symbol) {
            const bool is_near = at == reference || is_same(at, token);
            next.tight =
                before.score() - before.score() / 16 + (is_near ? match_gain : other_number_gain);
            next.run = std::min(before.run + 1, 255);
        }
        next.loose = std::max({0, next.tight - gap_opening, before.loose - substitution,
                               std::max(was.loose, places_[at].loose) - gap_extension});
        before = was;
    }
}

void Alignment::rank_places()
{
    best_ = first();
    for (std::size_t at = first(); at < size(); ++at) {
        places_[at].rank = places_[at].score() - distance_penalty(size() - at);
        best_ = places_[at].rank >= places_[best_].rank ? at : best_;
    }
    references_.clear();
    for (std::size_t at = first(); at < size(); ++at) {
        if (places_[at].symbol != number_symbol || places_[at].score() < match_gain ||
            reference_rank(at) < places_[best_].rank - reference_margin)
            continue;
        const auto is_better = [&](auto other) {
            return reference_rank(other) > reference_rank(at);
        };
        references_.insert(std::partition_point(references_.begin(), references_.end(), is_better),
                           at);
        references_.resize(std::min(references_.size(), most_references));
    }
}

} // namespace nlc::contextual
