#pragma once

#include "link/adaptive_packet.h"

#include <algorithm>

namespace nlc::link {

/// Which bytes of a payload its receiver holds: what a selective acknowledgement tells.
class HeldBytes {
public:
    struct Range {
        std::size_t offset, size;
    };

    explicit HeldBytes(std::size_t total) : is_held_(total) {}

    /// Runs past `total` are cut off.
    HeldBytes(std::size_t total, const HeldRuns& told) : is_held_(total)
    {
        std::size_t offset = 0;
        for (std::size_t run = 0; run < told.runs.size(); ++run) {
            const std::size_t size = std::min(told.runs[run], total - offset);
            if (run % 2 == 0)
                add({offset, size});
            offset += size;
        }
    }

    void add(Range range)
    {
        const auto first = at(range.offset), end = at(range.offset + range.size);
        count_ += std::count(first, end, false);
        std::fill(is_held_.begin() + (first - at(0)), is_held_.begin() + (end - at(0)), true);
    }

    bool holds(Range range) const
    {
        const auto end = at(range.offset + range.size);
        return std::find(at(range.offset), end, false) == end;
    }

    std::size_t count() const { return count_; }
    std::size_t total() const { return is_held_.size(); }

    std::vector<Range> gaps() const
    {
        std::vector<Range> found;
        const auto last = is_held_.end();
        for (auto first = at(0); (first = std::find(first, last, false)) != last;) {
            const auto end = std::find(first, last, true);
            found.push_back(
                {static_cast<std::size_t>(first - at(0)), static_cast<std::size_t>(end - first)});
            first = end;
        }
        return found;
    }

    /// The first `most`, an odd number.
    HeldRuns runs(std::size_t most) const
    {
        HeldRuns held;
        std::size_t offset = 0;
        for (const Range& gap : gaps()) {
            held.runs.insert(held.runs.end(), {gap.offset - offset, gap.size});
            offset = gap.offset + gap.size;
        }
        if (offset < total())
            held.runs.push_back(total() - offset);
        else if (!held.runs.empty())
            held.runs.pop_back();
        held.runs.resize(std::min(held.runs.size(), most));
        return held;
    }

private:
    std::vector<bool>::const_iterator at(std::size_t offset) const
    {
        return is_held_.begin() + static_cast<std::ptrdiff_t>(offset);
    }

    std::vector<bool> is_held_;
    std::size_t count_ = 0;
};

} // namespace nlc::link
