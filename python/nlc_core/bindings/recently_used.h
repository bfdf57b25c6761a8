#pragma once

#include <algorithm>
#include <list>
#include <utility>

/// The few values that were asked for last. The GIL guards it.
template <typename Key, typename Value>
class RecentlyUsed {
public:
    /// The value kept for `key`, or else what `make()` returns.
    template <typename Make>
    Value get(const Key& key, const Make& make)
    {
        const auto found = std::find_if(entries_.begin(), entries_.end(),
                                        [&](const auto& entry) { return entry.first == key; });
        if (found == entries_.end())
            entries_.emplace_front(key, make());
        else
            entries_.splice(entries_.begin(), entries_, found);
        if (entries_.size() > most_kept)
            entries_.pop_back();
        return entries_.front().second;
    }

private:
    static constexpr std::size_t most_kept = 8;
    std::list<std::pair<Key, Value>> entries_;
};
