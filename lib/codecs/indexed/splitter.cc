#include "codecs/indexed/splitter.h"

#include "codecs/indexed/matches.h"
#include "text/ascii.h"

#include <algorithm>
#include <memory_resource>

namespace nlc::indexed {
class Splitter::Search {
public:
    /// `banned`, if given, is a lexeme that ends the text and is not to be used there.
    Search(const Splitter& splitter, std::string_view text, bool after_lexeme, const Entry* banned)
        : splitter_(splitter), trie_(splitter.trie_), text_(text),
          plain_(text.size() + 1, &memory_), matches_(find_matches(trie_, text, plain_))
    {
        for (auto i = banned ? plain_.back().match : 0; i != 0; i = matches_[i].next)
            if (matches_[i].length == banned->text.size())
                matches_[i].prices[banned->spacing] = Trie::absent;
        if (banned && (banned->text.size() == 1 || banned->text.size() == 2))
            plain_.back().short_matches[banned->text.size() - 1][banned->spacing] = Trie::absent;

        plain_[0].arrive[after_lexeme] = 0;
        Arrival run = never;
        for (std::uint32_t at = 0; at < text.size(); ++at) {
            open(plain_, at);
            if (at < upper_end_ || ascii::is_upper(text[at]) || ascii::is_digit(text[at]))
                try_escapes(at);
            const std::uint32_t fresh = plain_[at].enter[0] + splitter.escape_bits_;
            run = std::min(run, arrival(fresh, literal, 0)) + arrival(literal_byte_bits, Move{}, 1);
            arrive(&plain_[at + 1], run);
        }
    }

    std::uint32_t cost(bool on_right) const { return cost_of(plain_.back().arrive[on_right]); }

    /// Walks the cheapest path back from the end.
    std::vector<Step> steps() const
    {
        Cursor cursor{static_cast<std::uint32_t>(text_.size()), false, cost(true) < cost(false)};
        // A run that lasts to the end of the text need not be ended.
        Arrival best = plain_.back().arrive[cursor.on_right];
        for (const bool on_right : {false, true}) {
            if (!upper_.empty() && cost_of(upper_.back().arrive[on_right]) < cost_of(best)) {
                best = upper_.back().arrive[on_right];
                cursor = {cursor.at, true, on_right};
            }
        }
        std::vector<Step> steps;
        steps.reserve(text_.size() / 3 + 4);
        while (cursor.at > 0)
            step_back(cursor, steps);
        std::reverse(steps.begin(), steps.end());
        return steps;
    }

private:
    struct Cursor {
        std::uint32_t at;
        bool upper;
        bool on_right;
    };

    void arrive(Place* place, Arrival literal_run) const
    {
        // A cost above a length, as in an Arrival but in 32 bits.
        std::uint32_t best[2] = {unreachable << 6, unreachable << 6};
        const auto consider = [&](Trie::Prices prices, std::uint32_t length) {
            const Place& start = *(place - length);
            best[0] = std::min(best[0], start.through(prices, false) << 6 | length);
            best[1] = std::min(best[1], start.through(prices, true) << 6 | length);
        };
        for (std::uint32_t i = place->match; i != 0; i = matches_[i].next)
            consider(matches_[i].prices, matches_[i].length);
        if (place > &plain_[1])
            consider(place->short_matches[1], 2);
        consider(place->short_matches[0], 1);
        keep_cheaper(place->arrive[0], literal_run);
        for (const bool on_right : {false, true})
            keep_cheaper(place->arrive[on_right],
                         arrival(best[on_right] >> 6, lexeme, best[on_right] & 63));
    }

    std::uint32_t across_space(const Lane& lane, std::uint32_t at) const
    {
        if (at == 0)
            return unreachable;
        return cost_of(lane[at - 1].arrive[1]) + unreachable * (text_[at - 1] != ' ');
    }

    void open(Lane& lane, std::uint32_t at)
    {
        Place& place = lane[at];
        const std::uint32_t tight = cost_of(place.arrive[0]);
        const std::uint32_t spaced = cost_of(place.arrive[1]);
        place.enter[0] = std::min(tight, spaced);
        place.enter[1] = std::min(std::min(tight, spaced + splitter_.remove_space_bits_),
                                  across_space(lane, at));
    }

    void try_escapes(std::uint32_t at)
    {
        if (splitter_.escape_bits_ == unreachable)
            return;
        if (at < upper_end_)
            open(upper_, at);
        if (ascii::is_upper(text_[at])) {
            add_lexemes<capitalised>(plain_, at);
            start_upper_case(at);
        }
        add_numbers(plain_, at);
        if (at < upper_end_) {
            add_lexemes<lexeme>(upper_, at);
            add_numbers(upper_, at);
        }
    }

    /// A run pays only if another capital comes before the next small letter.
    void start_upper_case(std::uint32_t at)
    {
        if (at >= upper_end_) {
            const auto end = ascii::run_end(text_, at, [](char c) { return !ascii::is_lower(c); });
            if (std::none_of(&text_[at] + 1, text_.data() + end, ascii::is_upper))
                return;
            upper_end_ = static_cast<std::uint32_t>(end);
            upper_.resize(plain_.size());
        }
        for (const int side : {0, 1})
            upper_[at].enter[side] =
                std::min(upper_[at].enter[side], plain_[at].enter[side] + splitter_.escape_bits_);
    }

    void reach(Lane& lane, std::uint32_t at, bool on_right, Arrival how)
    {
        keep_cheaper(lane[at].arrive[on_right], how);
        if (&lane == &upper_)
            keep_cheaper(plain_[at].arrive[on_right],
                         arrival(cost_of(how) + splitter_.escape_bits_, ends_upper_case, 0));
    }

    /// Lexemes that match once the first letter, or in a run every letter, is made small.
    template <Move move>
    void add_lexemes(Lane& lane, std::uint32_t start)
    {
        const std::size_t end = move == capitalised ? text_.size() : upper_end_;
        const std::uint32_t extra = move == capitalised ? splitter_.escape_bits_ : 0;
        Trie::State state = Trie::root;
        for (std::uint32_t at = start; at < end; ++at) {
            const char byte =
                move != capitalised || at == start ? ascii::to_lower(text_[at]) : text_[at];
            state = trie_.child(state, byte);
            if (!trie_.node(state).is_entered_by(byte))
                return;
            for (const bool on_right : {false, true})
                reach(lane, at + 1, on_right,
                      arrival(lane[start].through(trie_.node(state).prices, on_right) + extra, move,
                              at + 1 - start));
        }
    }

    void add_numbers(Lane& lane, std::uint32_t start)
    {
        const std::uint32_t cost = lane[start].enter[1] + splitter_.escape_bits_ + digit_count_bits;
        const auto digits = ascii::run_end(text_.substr(start, max_digits), 0, ascii::is_digit);
        for (std::uint32_t count = 1; count <= digits; ++count)
            reach(lane, start + count, true, arrival(cost + number_bits[count], number, count));
    }

    void step_back(Cursor& cursor, std::vector<Step>& steps) const
    {
        const Lane& lane = cursor.upper ? upper_ : plain_;
        const Arrival last = lane[cursor.at].arrive[cursor.on_right];
        const Move move = move_of(last);
        if (move == ends_upper_case) {
            steps.push_back({Kind::upper_case, 0, cursor.at, 0});
            cursor.upper = true;
            return;
        }
        cursor.at -= length_of(last);
        bool on_left = move == number;
        if (move == number || move == literal) {
            steps.push_back(
                {on_left ? Kind::number : Kind::literal, 0, cursor.at, length_of(last)});
        } else {
            const auto [rank, spacing] = lexeme_at(cursor, last);
            on_left = spaced_left(spacing);
            steps.push_back({Kind::lexeme, rank, cursor.at, length_of(last)});
        }
        if (move == capitalised)
            steps.push_back({Kind::capital, 0, cursor.at, 0});
        cross_gap(cursor, on_left, steps);
    }

    /// Where in the trie the lexeme is that `way` took from the cursor.
    Trie::State state_of(const Cursor& cursor, Arrival way) const
    {
        const bool is_plain = !cursor.upper && move_of(way) == lexeme;
        if (is_plain && length_of(way) > 2) {
            const Match* match = &matches_[plain_[cursor.at + length_of(way)].match];
            while (match->length != length_of(way))
                match = &matches_[match->next];
            return match->state;
        }
        Trie::State state = Trie::root;
        for (std::uint32_t i = 0; i < length_of(way); ++i) {
            const char byte = text_[cursor.at + i];
            state = trie_.child(state, cursor.upper || (i == 0 && !is_plain) ? ascii::to_lower(byte)
                                                                             : byte);
        }
        return state;
    }

    /// That lexeme's rank and class. Of two classes that cost the same, it is the commoner.
    std::pair<std::uint16_t, Spacing> lexeme_at(const Cursor& cursor, Arrival way) const
    {
        const Trie::State state = state_of(cursor, way);
        const Place& start = (cursor.upper ? upper_ : plain_)[cursor.at];
        const Trie::Prices prices = trie_.node(state).prices;
        const Spacing tight = spacing_of(false, cursor.on_right);
        const Spacing spaced = spacing_of(true, cursor.on_right);
        const std::uint32_t tight_cost = start.enter[0] + cost_of(prices[tight]);
        const std::uint32_t spaced_cost = start.enter[1] + cost_of(prices[spaced]);
        const bool is_spaced = tight_cost == spaced_cost
                                   ? trie_.rank(state, spaced) < trie_.rank(state, tight)
                                   : spaced_cost < tight_cost;
        const Spacing spacing = is_spaced ? spaced : tight;
        return {trie_.rank(state, spacing), spacing};
    }

    /// Finds which of the ways into a lexeme gave the cost that `open` recorded.
    void cross_gap(Cursor& cursor, bool on_left, std::vector<Step>& steps) const
    {
        const std::uint32_t at = cursor.at;
        if (cursor.upper && ascii::is_upper(text_[at]) &&
            upper_[at].enter[on_left] == plain_[at].enter[on_left] + splitter_.escape_bits_) {
            steps.push_back({Kind::upper_case, 0, at, 0});
            cursor.upper = false;
        }
        const Lane& lane = cursor.upper ? upper_ : plain_;
        const std::uint32_t cost = lane[at].enter[on_left];
        cursor.on_right = cost != cost_of(lane[at].arrive[0]);
        if (!cursor.on_right || !on_left)
            return;
        if (cost == across_space(lane, at))
            --cursor.at;
        else
            steps.push_back({Kind::lexeme, splitter_.remove_space_rank_, at, 0});
    }

    const Splitter& splitter_;
    const Trie& trie_;
    std::string_view text_;
    // Enough for most messages, which then need no allocation.
    std::byte buffer_[24 << 10];
    std::pmr::monotonic_buffer_resource memory_{buffer_, sizeof buffer_};
    Lane plain_;
    Matches matches_;
    Lane upper_{&memory_}; // Empty until a run is tried.
    std::uint32_t upper_end_ = 0;
};

Splitter::Splitter(const Lexicon& lexicon)
    : trie_(lexicon),
      escape_bits_(lexicon.scheme.has_escape() ? lexicon.scheme.assignment_bits + kind_bits
                                               : unreachable),
      remove_space_bits_(unreachable), remove_space_rank_(lexicon.alphabetical.front())
{
    if (lexicon.entries[remove_space_rank_].text.empty())
        remove_space_bits_ = lexicon.scheme.bits_of(remove_space_rank_);
}

std::vector<Step> Splitter::split(std::string_view text) const
{
    return Search(*this, text, false, nullptr).steps();
}

std::uint32_t Splitter::bits_without(const Entry& entry) const
{
    const std::string text = (spaced_left(entry.spacing) ? " " : "") + entry.text;
    const Search search(*this, text, true, &entry);
    const bool on_right = spaced_right(entry.spacing);
    // The wrong right side costs an override, of about remove-space's price. A space too many
    // is often harmless, since what follows may take none on its left.
    const std::uint32_t repair = on_right ? remove_space_bits_ : remove_space_bits_ / 2;
    return std::min(search.cost(on_right), search.cost(!on_right) + repair);
}

} // namespace nlc::indexed
