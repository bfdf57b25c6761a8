#pragma once

#include "codecs/indexed/place.h"

#include <cstdint>

namespace nlc::indexed {

/// A stretch of the text that is a lexeme in at least one spacing class.
struct Match {
    // Left unset, since room is made for more than are found.
    Match() {}
    Match(Trie::Prices at_state, std::uint32_t bytes, Trie::State reached, std::uint32_t shorter)
        : prices(at_state), length(bytes), state(reached), next(shorter)
    {
    }

    Trie::Prices prices;
    std::uint32_t length;
    Trie::State state;
    /// The next shorter one with the same end.
    std::uint32_t next;
};

/// Counted from 1, so that 0 can stand for none.
using Matches = std::pmr::vector<Match>;

/// Finds every lexeme in `text`, and notes it in `places` where it ends. Returns those of three
/// bytes or more. All memory comes from the allocator of `places`.
Matches find_matches(const Trie& trie, std::string_view text, Lane& places);

} // namespace nlc::indexed
