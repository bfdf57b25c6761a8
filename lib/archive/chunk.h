#pragma once

#include "archive/label_column.h"
#include "archive/number_column.h"
#include "archive/texts.h"

#include <cstdint>
#include <memory>
#include <string>

namespace nlc::archive {

enum class ChunkKind : char { journal = 'J', segment = 'S' };

/// The body of a chunk that holds `records`, which are within the limits of one.
std::string encode_body(ChunkKind kind, RecordSpan records);

/// Consecutive records, read from the body of a segment or of a journal entry.
/// Throws FormatError, on construction or on the first use of its texts.
class Chunk {
public:
    using Visitor = std::function<void(std::uint32_t index, Record record)>;

    /// Room to reserve past the end of `body`, to spare a copy of it.
    static const std::size_t padding_bytes;

    Chunk(ChunkKind kind, std::uint32_t record_count, std::string body);
    // Its texts are views into its body.
    Chunk(const Chunk&) = delete;
    Chunk& operator=(const Chunk&) = delete;

    /// Built on first use, because fetching by label or time passes over most chunks.
    const Texts& texts();

    std::uint32_t size() const { return record_count_; }
    /// The size of its texts uncompressed. For a journal entry that includes their lengths.
    std::uint64_t text_bytes() const;
    Indexes all() const;
    Indexes labelled(std::string_view label) const { return labels_.find(label); }
    Indexes between(Time from, Time to) const;
    void read(const Indexes& indexes, const Visitor& visit);

    std::size_t memory_bytes() const;

private:
    ChunkKind kind_;
    std::uint32_t record_count_;
    std::string body_;
    LabelColumn labels_;
    NumberColumn times_;
    NumberColumn snrs_;
    std::string_view text_code_;
    std::unique_ptr<Texts> texts_;
};

} // namespace nlc::archive
