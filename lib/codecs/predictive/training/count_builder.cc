#include "codecs/predictive/training/count_builder.h"

#include "coding/bytes.h"

#include <algorithm>
#include <cmath>

namespace nlc::predictive {
namespace {

constexpr double weight_unit = 64;
// Absolute discounting: an n-gram seen once will mostly not come again.
constexpr double discount = 0.75;
// Each further piece of context must be this much commoner to be kept, since it adds less.
constexpr double depth_penalty = 0.25;
constexpr std::size_t most_pieces = 200'000'000;

int clamped(double value, int highest)
{
    return static_cast<int>(std::clamp(std::round(value), 0.0, static_cast<double>(highest)));
}

} // namespace

CountBuilder::CountBuilder(Piece end, std::size_t shortest, std::size_t longest,
                           std::function<void()> pulse)
    : end_(end), shortest_(shortest), longest_(longest), pulse_(std::move(pulse))
{
}

void CountBuilder::add(const Pieces& message, double weight)
{
    pulse_();
    if (text_.size() > most_pieces)
        throw InputError("there is too much text to train on: the limit is 200 million pieces");
    const auto units =
        static_cast<std::uint16_t>(std::max(1, clamped(weight * weight_unit, 65535)));
    text_.push_back(end_);
    text_.insert(text_.end(), message.begin(), message.end());
    while (occurrences_.size() < text_.size())
        occurrences_.push_back({static_cast<std::uint32_t>(occurrences_.size()), 0, units});
}

/// The node of the context of `depth` pieces that these occurrences share.
Bytes CountBuilder::node(Occurrence* first, Occurrence* last, std::size_t depth, double threshold)
{
    if (depth <= 1)
        pulse_();
    double total = 0;
    for (Occurrence* occurrence = first; occurrence != last; ++occurrence) {
        const std::size_t at = occurrence->start + depth;
        occurrence->next = at < text_.size() ? text_[at] : end_;
        total += occurrence->weight / weight_unit;
    }
    const auto by_next = [](const Occurrence& a, const Occurrence& b) { return a.next < b.next; };
    if (!std::is_sorted(first, last, by_next))
        std::sort(first, last, by_next);
    const auto seen = static_cast<double>(last - first);

    ByteWriter entries, children;
    std::size_t size = 0, lowest = 0;
    double kept = 0;
    for (Occurrence* group = first; first != last; group = first) {
        const Piece piece = group->next;
        double weight = 0;
        for (; first != last && first->next == piece; ++first)
            weight += first->weight / weight_unit;
        const auto count = static_cast<double>(first - group);
        if (depth > 0 && threshold > 0 &&
            (count < 2 ||
             weight < threshold * (1 + depth_penalty * static_cast<double>(depth - 1))))
            continue;
        // Past a context that was seen once, a longer one has nothing new to say.
        const bool goes_on = depth < longest_ && seen > 1 && (depth == 0 || piece != end_);
        const Bytes child = goes_on ? node(group, first, depth + 1, threshold) : Bytes();
        weight *= 1 - discount / count;
        const int code = clamped(4 * std::log2(weight * weight_of_one_count / 16), max_weight_code);
        entries.varint(piece - lowest);
        entries.fixed<std::uint8_t>(code | (child.empty() ? 0 : has_child_flag));
        if (!child.empty())
            entries.varint(child.size());
        children.raw(child);
        lowest = piece + 1;
        kept += weight;
        ++size;
    }
    if (size == 0)
        return {};
    ByteWriter writer;
    writer.varint(size);
    writer.fixed<std::uint8_t>(clamped(2 * std::log2(seen), 15) << 4 |
                               clamped(15 * kept / total, 15));
    writer.raw(entries.finish());
    writer.raw(children.finish());
    return writer.finish();
}

Bytes CountBuilder::build(std::size_t max_bytes)
{
    ByteWriter writer;
    writer.varint(shortest_);
    writer.varint(longest_);
    // Unpruned, a table takes several bytes for each piece of text.
    double threshold = 4 * text_.size() < max_bytes ? 0 : 1;
    for (;;) {
        const Bytes root =
            node(occurrences_.data(), occurrences_.data() + occurrences_.size(), 0, threshold);
        if (root.size() <= max_bytes) {
            writer.raw(root);
            return writer.finish();
        }
        // Size falls about as the threshold rises.
        const double excess = static_cast<double>(root.size()) / static_cast<double>(max_bytes);
        threshold = threshold > 0 ? threshold * std::max(std::pow(excess, 0.8), 1.02) : 1;
    }
}

} // namespace nlc::predictive
