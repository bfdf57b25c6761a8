#include "codecs/contextual/token_coder.h"

#include "text/ascii.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace nlc::contextual {
namespace {

using predictive::fixed_one;
using predictive::rough_log2;

// Places this near the best one's rank are taken for the same field of other messages.
constexpr int peer_margin = 2048;

/// In nats.
Fixed log_ratio(std::uint64_t yes, std::uint64_t no)
{
    constexpr std::int64_t ln_2 = 45426;
    return static_cast<Fixed>((rough_log2(yes) - rough_log2(no)) * ln_2 >> 16);
}

bool ends_in_word(std::string_view text)
{
    return !text.empty() && (ascii::is_alphanumeric(text.back()) || ascii::is_high(text.back()));
}

} // namespace

/// What the places that have not been refused say to a question. Each pair is no, then yes.
struct TokenCoder::Support {
    std::optional<std::size_t> best_yes;
    std::array<std::uint64_t, 2> votes{};
    std::array<int, 2> peers{};
    std::array<int, 2> longest_run{};
};

TokenCoder::TokenCoder(const Language& language, const Prepared& context, Coder& coder)
    : language_(language), context_(context), coder_(coder), alignment_(context.alignment),
      numbers_(alignment_, coder)
{
}

std::string_view TokenCoder::text_of(Symbol symbol) const
{
    return symbol < number_symbol ? language_.predictor.vocabulary.text(symbol) : "";
}

bool TokenCoder::is_refused(Symbol symbol) const
{
    return std::find(refused_.begin(), refused_.end(), symbol) != refused_.end();
}

template <typename Predicate>
TokenCoder::Support TokenCoder::support_of(Predicate says_yes) const
{
    const std::uint32_t* exponential = predictive::exp_table();
    const int top = alignment_[alignment_.best()].rank;
    Support support;
    for (std::size_t at = alignment_.first(); at < alignment_.size(); ++at) {
        const Alignment::Place& place = alignment_[at];
        if (is_refused(place.symbol))
            continue;
        const bool yes = says_yes(at);
        if (yes && (!support.best_yes || place.rank >= alignment_[*support.best_yes].rank))
            support.best_yes = at;
        support.votes[yes] += exponential[std::min<int>(top - place.rank, predictive::exp_steps)];
        support.peers[yes] += place.run > 0 && top - place.rank < peer_margin;
        support.longest_run[yes] = std::max(support.longest_run[yes], place.run);
    }
    return support;
}

/// Features lie mostly within -2 and 2.
bool TokenCoder::ask(Question question, const Support& support, Fixed prior, bool answer)
{
    const std::size_t start = context_.alignment.size();
    const Alignment::Place& best = alignment_[alignment_.best()];
    const Symbol last = alignment_[alignment_.size() - 1].symbol;
    const std::string_view last_text = text_of(last);
    std::vector<Fixed> features{
        prior / 8,
        log_ratio(support.votes[1], support.votes[0]) / 16,
        std::min(support.peers[0], 4) * fixed_one / 2,
        std::min(support.peers[1], 4) * fixed_one / 2,
        rough_log2(support.longest_run[0] + 1) / 4,
        rough_log2(support.longest_run[1] + 1) / 4,
        best.score() * 16,
        fixed_one * (best.run > 0),
        best.streak * fixed_one / 2,
        fixed_one * is_refused(best.symbol),
        fixed_one * (best.symbol == number_symbol),
        fixed_one * (best.symbol == break_symbol),
        fixed_one * ends_in_word(text_of(best.symbol)),
        fixed_one * ends_in_word(last_text),
        fixed_one * (!last_text.empty() && (last_text.back() == ':' || last_text.back() == '=')),
        fixed_one * (!last_text.empty() && ascii::is_digit(last_text.back())),
        fixed_one * (last == number_symbol),
        fixed_one * (alignment_.size() == start),
        fixed_one * (line_tokens_ == 0),
        rough_log2(line_tokens_ + 1) / 4,
        rough_log2(lines_ + 1) / 4,
        rough_log2(context_.lines) / 4,
        rough_log2(misses_in_a_row_ + 1) / 2,
        recent_hits_,
        usual_hits_,
        settledness_,
        surprise_ / 8,
        static_cast<Fixed>(refused_.size()) * fixed_one / 4,
    };
    if (support.best_yes) {
        const std::size_t at = *support.best_yes;
        const Alignment::Place& place = alignment_[at];
        const Alignment::Place& before = alignment_[at - (at > 0)];
        const std::string_view text = text_of(place.symbol);
        features.insert(
            features.end(),
            {
                fixed_one,
                fixed_one * (at == alignment_.best()),
                place.score() * 16,
                std::min(best.rank - place.rank, 4096) * 32,
                fixed_one * (place.run > 0),
                rough_log2(place.run + 1) / 4,
                fixed_one * (place.streak > 0),
                place.streak * fixed_one / 2,
                place.confidence * 16,
                before.streak * fixed_one / 2,
                alignment_[at + 1].streak * fixed_one / 2,
                fixed_one * (alignment_[at + 1].symbol == break_symbol),
                fixed_one * ends_in_word(text),
                fixed_one * (!text.empty() && text[0] == ' '),
                static_cast<Fixed>(std::min<std::size_t>(text.size(), 8)) * fixed_one / 4,
                rough_log2(alignment_.size() - at) / 8,
                fixed_one * (at > start),
                fixed_one * (at == start),
            });
    }
    features.resize(token_features);
    return coder_.ask(question, features, prior, answer);
}

/// The predictor gives `symbol` a frequency of `yes` among `all`.
bool TokenCoder::ask_for(Question question, Symbol symbol, std::uint64_t yes, std::uint64_t all,
                         bool answer)
{
    const Support support = support_of([&](auto at) { return alignment_[at].symbol == symbol; });
    answer = ask(question, support, log_ratio(yes, all - yes), answer);
    if (!answer)
        refused_.push_back(symbol);
    return answer;
}

bool TokenCoder::code_capital(bool is_capital)
{
    const std::uint32_t yes = language_.casing_odds[Language::first_capital];
    const std::uint32_t no = language_.casing_odds[Language::as_typed];
    if (yes == 0 || !ask_for(Question::is_capital, capital_symbol, yes, yes + no, is_capital))
        return false;
    push({capital_symbol});
    return true;
}

bool TokenCoder::code_end(bool is_end)
{
    const std::size_t start = context_.alignment.size();
    const Support support = support_of([&](auto at) { return alignment_.begins_like(at, start); });
    return ask(Question::is_end, support, 0, is_end);
}

/// The best piece that is not refused; the best with a streak, such as the sign that ends a field;
/// or the one that follows the longest repeat.
std::optional<Symbol> TokenCoder::nominee(Question question) const
{
    std::optional<Symbol> symbol;
    std::pair<int, int> best_merit;
    for (std::size_t at = alignment_.first(); at < alignment_.size(); ++at) {
        const Alignment::Place& place = alignment_[at];
        const std::pair merit{question == Question::is_repeat ? place.run : 0, place.rank};
        const bool qualifies =
            question == Question::is_repeat ? place.run > 0
            : question == Question::is_anchor
                ? place.score() > 0 && (place.streak > 0 || !ends_in_word(text_of(place.symbol)))
                : place.score() > 0;
        if (qualifies && place.symbol < number_symbol && (!symbol || merit >= best_merit) &&
            !is_refused(place.symbol)) {
            symbol = place.symbol;
            best_merit = merit;
        }
    }
    return symbol;
}

bool TokenCoder::takes(const Number& number) const
{
    return alignment_.reference_for(number).has_value();
}

Token TokenCoder::choose(Frequencies forecast, const Token& token)
{
    const Piece end = language_.predictor.vocabulary.end();
    std::uint64_t all = std::accumulate(forecast.begin(), forecast.end(), std::uint64_t{0});
    if (ask_for(Question::is_break, break_symbol, forecast[end], all, token.symbol == break_symbol))
        return {break_symbol};
    all -= std::exchange(forecast[end], 0);

    if (!alignment_.references().empty()) {
        std::uint64_t yes = 0;
        for (const Piece piece : context_.numerals)
            yes += forecast[piece];
        if (ask_for(Question::is_number, number_symbol, yes, all, token.symbol == number_symbol))
            return {number_symbol, numbers_.code(token.number)};
    }
    for (const Question question :
         {Question::is_best, Question::is_anchor, Question::is_repeat, Question::is_second}) {
        if (const std::optional<Symbol> piece = nominee(question)) {
            if (ask_for(question, *piece, forecast[*piece], all, token.symbol == *piece))
                return {*piece};
            all -= std::exchange(forecast[*piece], 0);
        }
    }
    return {static_cast<Symbol>(coder_.code(forecast, token.symbol))};
}

Token TokenCoder::code(const Frequencies& forecast, const Token& token)
{
    const Token coded = choose(forecast, token);
    if (coded.symbol < number_symbol) {
        const Interval share = predictive::interval_of(forecast, coded.symbol);
        surprise_ += (rough_log2(share.total) - rough_log2(share.size) - surprise_) / 8;
    }
    push(coded);
    return coded;
}

void TokenCoder::push(const Token& token)
{
    const Alignment::Place& best = alignment_[alignment_.best()];
    const bool is_hit = best.symbol == token.symbol;
    const Fixed hit = is_hit ? fixed_one : -fixed_one;
    recent_hits_ += (hit - recent_hits_) / 4;
    usual_hits_ += (hit - usual_hits_) / 16;
    if (is_hit && token.symbol != number_symbol)
        settledness_ += (best.streak * fixed_one / 2 - settledness_) / 4;
    misses_in_a_row_ = is_hit ? 0 : misses_in_a_row_ + 1;
    lines_ += token.symbol == break_symbol;
    line_tokens_ = token.symbol < break_symbol ? line_tokens_ + 1 : 0;
    refused_.clear();
    alignment_.push(token);
}

} // namespace nlc::contextual
