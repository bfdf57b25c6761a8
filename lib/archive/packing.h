#pragma once

#include "archive/chunk_frame.h"

#include <nlc/archive.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace nlc::archive {

/// Encodes `records`, numbered from `first`, in chunks of at most `text_bytes` of text.
/// A longer record gets a chunk to itself.
std::vector<EncodedChunk> pack(ChunkKind kind, RecordNumber first,
                               const std::vector<Record>& records, std::size_t text_bytes);

/// Draws one segment's worth of records at a time from a source, and checks their limits.
class Batcher {
public:
    Batcher(const Writer::RecordSource& source, std::size_t text_bytes);

    bool exhausted() const { return !ahead_; }
    std::vector<Record> next_batch();

private:
    void draw();

    const Writer::RecordSource& source_;
    std::size_t text_bytes_;
    std::optional<Record> ahead_;
    std::uint64_t drawn_ = 0;
};

} // namespace nlc::archive
