#pragma once

#include <list>
#include <map>
#include <utility>

namespace nlc::link {

/// A bounded table for what strangers send. When it is full, the least recently used entry goes.
template <typename Key, typename Value>
class LruMap {
public:
    using Entries = std::list<std::pair<Key, Value>>;

    explicit LruMap(std::size_t capacity) : capacity_(capacity) {}
    LruMap(const LruMap&) = delete;
    LruMap& operator=(const LruMap&) = delete;

    /// Null if there is none. This does not count as a use.
    const Value* find(const Key& key) const
    {
        const auto found = index_.find(key);
        return found == index_.end() ? nullptr : &found->second->second;
    }

    Value* find(const Key& key) { return const_cast<Value*>(std::as_const(*this).find(key)); }

    /// Whether a new key would push the oldest out.
    bool is_full() const { return entries_.size() == capacity_; }

    /// The entry, which begins as `fresh`.
    Value& use(const Key& key, Value fresh)
    {
        if (const auto found = index_.find(key); found != index_.end()) {
            entries_.splice(entries_.end(), entries_, found->second);
        } else {
            if (is_full())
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
