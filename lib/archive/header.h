#pragma once

#include "archive/file.h"

#include <nlc/archive.h>

#include <cstdint>
#include <optional>

namespace nlc::archive {

/// Each copy of the header has a disk sector to itself, so a torn write spoils only one.
inline constexpr std::size_t header_copy_bytes = 512;
inline constexpr std::size_t first_chunk_offset = 2 * header_copy_bytes;

/// What is committed. Chunks before settled_end never change. The tail, which holds the
/// journal and the segment that is not yet full, is replaced by each fold.
struct Header {
    std::uint64_t epoch = 0; ///< Goes up before any byte of the tail is overwritten.
    RecordNumber record_count = 0;
    std::uint64_t settled_end = first_chunk_offset;
    std::uint64_t tail_begin = first_chunk_offset;
    std::uint64_t tail_end = first_chunk_offset;
};

/// One copy, header_copy_bytes long.
std::string encode_header(const Header& header);

/// The first sound copy, or nothing if both are damaged.
/// Throws Error if the file is no archive, or one of a later format.
std::optional<Header> read_header(const File& file);

/// Whether either copy among a file's first bytes has the magic number.
bool begins_as_archive(std::string_view head);

bool both_header_copies_sound(const File& file);

} // namespace nlc::archive
