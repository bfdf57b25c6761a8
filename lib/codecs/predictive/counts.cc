#include "codecs/predictive/counts.h"

#include "coding/bytes.h"

#include <algorithm>

namespace nlc::predictive {

std::size_t Followers::find(Piece piece) const
{
    const auto found = std::partition_point(entries.begin(), entries.end(),
                                            [piece](Entry entry) { return entry.piece < piece; });
    return found != entries.end() && found->piece == piece ? found - entries.begin()
                                                           : entries.size();
}

ByteView Followers::after(Piece piece) const
{
    const std::size_t at = find(piece);
    if (at == entries.size())
        return {};
    const std::size_t start = at > 0 ? child_ends[at - 1] : 0;
    return children.substr(start, child_ends[at] - start);
}

CountTable::CountTable(ByteView data, std::size_t pieces) : pieces_(pieces)
{
    ByteReader reader(data);
    shortest_ = reader.varint(0, 1);
    longest_ = reader.varint(1, max_context);
    read(reader.rest(), root_);
}

std::vector<double> CountTable::counts_by_rank() const
{
    std::vector<double> counts;
    counts.reserve(root_.entries.size());
    for (const Candidates::Entry& entry : root_.entries)
        counts.push_back(entry.weight / weight_of_one_count);
    std::sort(counts.begin(), counts.end(), std::greater<>());
    return counts;
}

void CountTable::read(ByteView node, Followers& followers) const
{
    constexpr std::uint32_t quarter_octaves[] = {16, 19, 23, 27};
    followers.clear();
    if (node.empty())
        return;
    ByteReader reader(node);
    const std::size_t size = reader.varint(1, pieces_);
    const auto summary = reader.fixed<std::uint8_t>();
    followers.evidence = summary >> 4;
    followers.coverage = summary & 15;
    followers.entries.resize(size);
    followers.child_ends.resize(size);
    std::uint64_t piece = 0, child_end = 0, total = 0;
    for (std::size_t i = 0; i < size; ++i, ++piece) {
        piece += reader.varint(0, pieces_);
        const auto stored = reader.fixed<std::uint8_t>();
        const int code = std::min(stored & ~has_child_flag, max_weight_code);
        const std::uint32_t weight = quarter_octaves[code & 3] << (code >> 2);
        if (stored & has_child_flag)
            child_end += reader.varint(0, node.size());
        followers.entries[i] = {static_cast<Piece>(piece), weight};
        followers.child_ends[i] = static_cast<std::uint32_t>(child_end);
        total += weight;
    }
    followers.total = total;
    followers.children = reader.rest();
    require_format(piece <= pieces_ && child_end == followers.children.size(),
                   "the model's counts are damaged");
}

} // namespace nlc::predictive
