#include "codecs/indexed/matches.h"

namespace nlc::indexed {
namespace {

struct Walk {
    std::uint32_t at;
    Trie::State state;
};

/// Sets the short matches, and returns the walks that go on. It reads the NUL after `text`.
std::pmr::vector<Walk> first_two_levels(const Trie& trie, const std::pmr::string& text,
                                        Lane& places)
{
    const std::size_t size = text.size();
    std::pmr::vector<Walk> walks(size, places.get_allocator());
    Walk* kept = walks.data();
    for (std::uint32_t at = 0; at < size; ++at) {
        const Trie::Node first = trie.node(trie.child(Trie::root, text[at]));
        const bool begins = first.is_entered_by(text[at]);
        places[at + 1].short_matches[0] = first.prices_if(begins);
        if (at + 1 == size)
            break;
        const Trie::Node second = trie.node(first.child(text[at + 1]));
        const bool goes_on = begins & second.is_entered_by(text[at + 1]);
        places[at + 2].short_matches[1] = second.prices_if(goes_on);
        *kept = {at + 2, second.child(text[at + 2])};
        __builtin_prefetch(&trie.node(kept->state));
        kept += goes_on & (at + 2 < size);
    }
    walks.resize(kept - walks.data());
    return walks;
}

} // namespace

/// Walks the trie from every place at once, a level at a time. The walks take no branches and
/// each fetches its next node a level ahead, so their cache misses overlap.
Matches find_matches(const Trie& trie, std::string_view message, Lane& places)
{
    // A copy ends in a NUL, which the last walk may look at.
    const std::pmr::string text(message, places.get_allocator());
    std::pmr::vector<Walk> walks = first_two_levels(trie, text, places);
    Matches all(places.get_allocator());
    // Plain pointers, or each store would make the compiler load them again.
    const char* const bytes = text.data();
    const Trie::Node* const nodes = &trie.node(Trie::root);
    Place* const ends = places.data() + 1;
    std::uint32_t found = 1;
    for (std::uint32_t length = 3; !walks.empty(); ++length) {
        constexpr std::size_t usual_matches_a_byte = 3;
        if (all.size() <= found + walks.size())
            all.resize(found + usual_matches_a_byte * walks.size());
        Match* const matches = all.data();
        Walk* kept = walks.data();
        for (const auto [at, state] : walks) {
            const Trie::Node& node = nodes[state];
            const bool goes_on = node.is_entered_by(bytes[at]);
            const std::uint32_t is_match = goes_on & node.ends_a_lexeme();
            const Trie::State next = node.child(bytes[at + 1]);
            __builtin_prefetch(nodes + next);
            const std::uint32_t shorter = ends[at].match;
            matches[found] = {node.prices, length, state, shorter};
            ends[at].match = std::max(shorter, found * is_match);
            found += is_match;
            *kept = {at + 1, next};
            kept += goes_on;
        }
        walks.resize(kept - walks.data());
        if (!walks.empty() && walks.back().at == text.size())
            walks.pop_back();
    }
    return all;
}

} // namespace nlc::indexed
