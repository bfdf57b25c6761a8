#include "archive/tail.h"

#include "coding/bytes.h"

namespace nlc::archive {
namespace {

// Several times what a writer leaves there; a crafted tail could unpack to any size.
constexpr std::size_t max_tail_memory_bytes = 128 << 20;
// A fold reads and sorts about 4 MB a second.
constexpr std::uint64_t quick_fold_bytes = 64 << 10;

} // namespace

std::optional<std::vector<StoredChunk>> list_tail(const File& file, const Header& header,
                                                  std::uint64_t begin)
{
    auto chunks = scan_chunks(file, begin, header.tail_end, {1, header.record_count});
    auto end = header.tail_end;
    auto last = header.record_count;
    for (auto chunk = chunks.rbegin(); chunk != chunks.rend(); ++chunk) {
        if (chunk->offset + chunk->head.chunk_bytes() != end || chunk->head.records.last != last)
            return std::nullopt;
        end = chunk->offset;
        last = chunk->head.records.first - 1;
    }
    if (end != begin)
        return std::nullopt;
    return chunks;
}

std::optional<std::vector<Record>> read_tail(const File& file, const Header& header)
{
    const auto chunks = list_tail(file, header, header.tail_begin);
    if (!chunks)
        return std::nullopt;
    std::vector<Record> records;
    std::size_t memory_bytes = 0;
    try {
        for (const auto& stored : *chunks) {
            const auto chunk = load_chunk(file, stored);
            chunk->read(chunk->all(), [&](std::uint32_t, Record record) {
                memory_bytes += sizeof(record) + record.text.size() + record.label.size();
                require_format(memory_bytes <= max_tail_memory_bytes, "the tail is too large");
                records.push_back(std::move(record));
            });
        }
    } catch (const FormatError&) {
        return std::nullopt;
    }
    return records;
}

bool is_quick_to_fold(const File& file, const Header& header)
{
    if (header.tail_end - header.tail_begin > quick_fold_bytes)
        return false;
    // Repetitive text can fill a segment and still take little of the file.
    std::uint64_t symbols = 0;
    try {
        for (const auto& stored :
             scan_chunks(file, header.tail_begin, header.tail_end, {1, header.record_count}))
            symbols += load_chunk(file, stored)->text_bytes() + stored.head.record_count();
    } catch (const FormatError&) {
        return true; // A damaged tail is only settled.
    }
    return symbols <= quick_fold_bytes;
}

} // namespace nlc::archive
