#pragma once

#include "archive/chunk_frame.h"
#include "archive/header.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace nlc::archive {

/// Changes the archive's file so that it is whole after every single write. Each change goes
/// to bytes that the header does not cover, and then the header moves. Not thread-safe.
class Store {
public:
    using ChunkSource = std::function<std::optional<EncodedChunk>()>;

    /// Creates the file if need be, locks it, and drops what a dead writer left uncommitted.
    explicit Store(const std::filesystem::path& path);

    const File& file() const { return file_; }
    const Header& header() const { return header_; }

    /// Adds journal entries to the tail.
    void extend_tail(const std::vector<EncodedChunk>& chunks);

    /// Replaces the tail by `chunks`, which start with the same record, and settles the
    /// first `full_count` of them.
    void replace_tail(const std::vector<EncodedChunk>& chunks, std::size_t full_count);

    /// Settles the tail as it is, up to the offset `end`.
    void settle(std::uint64_t end);

    /// Settles the tail and adds segments in one commit; the last becomes the tail.
    void add_segments(const ChunkSource& source);

private:
    void transact(const std::function<Header(Header)>& write_and_describe);
    std::uint64_t write_chunks(const std::vector<EncodedChunk>& chunks, std::uint64_t offset);
    void write_header(const Header& header);

    File file_;
    Header header_;
    /// A write of the header failed, so the disk may hold either version.
    bool header_in_doubt_ = false;
};

} // namespace nlc::archive
