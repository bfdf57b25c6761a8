#pragma once

#include <list>
#include <map>

namespace nlc::link {

/// A table that strangers fill. When it is full, the entry that was used longest ago goes.
template <typename Key, typename Value>
class Recent {
public:
    using Entries = std::list<std::pair<Key, Value>>;

    explicit Recent(std::size_t capacity) : capacity_(capacity) {}
    Recent(const Recent&) = delete;
    Recent& operator=(const Recent&) = delete;

    /// Null if there is none. This does not count as a use.
    const Value* find(const Key& key) const
    {
        const auto found = index_.find(key);
        return found == index_.end() ? nullptr : &found->second->second;
    }

    /// The entry, which begins as `fresh`.
    Value& use(const Key& key, Value fresh)
    {
        if (const auto found = index_.find(key); found != index_.end()) {
            entries_.splice(entries_.end(), entries_, found->second);
        } else {
            if (entries_.size() == capacity_)
                erase(entries_.front().first);
            index_.emplace(key, entries_.emplace(entries_.end(), key, std::move(fresh)));
        }
        return entries_.back().second;
    }

    void erase(const Key& key)
    {
        if (const auto found = index_.find(key); found != index_.end()) {
            entries_.erase(found->second);
            index_.erase(found);
        }
    }

    /// The oldest first.
    const Entries& entries() const { return entries_; }

private:
    std::size_t capacity_;
    Entries entries_;
    std::map<Key, typename Entries::iterator> index_;
};

} // namespace nlc::link
