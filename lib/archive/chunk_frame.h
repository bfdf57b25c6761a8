#pragma once

#include "archive/chunk.h"
#include "archive/file.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace nlc::archive {

inline constexpr std::size_t chunk_head_bytes = 36;

/// What precedes a chunk's body in the file.
struct ChunkHead {
    ChunkKind kind;
    RecordRange records;
    std::uint32_t body_bytes;
    std::uint64_t body_checksum;

    std::uint32_t record_count() const
    {
        return static_cast<std::uint32_t>(records.last - records.first + 1);
    }
    std::uint64_t chunk_bytes() const { return chunk_head_bytes + body_bytes; }
};

/// A chunk in the file.
struct StoredChunk {
    ChunkHead head;
    std::uint64_t offset;
};

/// A chunk ready to be written at any offset.
struct EncodedChunk {
    ChunkHead head;
    std::string body;
};

EncodedChunk encode_chunk(ChunkKind kind, RecordNumber first, RecordSpan records);

/// The bytes of `chunk` for a place in the file.
std::string frame_chunk(const EncodedChunk& chunk, std::uint64_t offset);

/// The chunks that lie between two offsets and hold records of `wanted`, in ascending order
/// of record. Passes over damaged heads, which shows as records that no chunk holds.
std::vector<StoredChunk> scan_chunks(const File& file, std::uint64_t begin, std::uint64_t end,
                                     RecordRange wanted);

/// Throws FormatError if the body is damaged.
std::unique_ptr<Chunk> load_chunk(const File& file, const StoredChunk& stored);

/// The chunk as it is, damaged or not.
EncodedChunk copy_chunk(const File& file, const StoredChunk& stored);

} // namespace nlc::archive
