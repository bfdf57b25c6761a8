#pragma once

#include "archive/chunk_frame.h"
#include "archive/header.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace nlc::archive {

/// The chunks of the tail from the offset `begin` on, or nothing if damage hides any.
std::optional<std::vector<StoredChunk>> list_tail(const File& file, const Header& header,
                                                  std::uint64_t begin);

/// The tail's records, which end with the archive's last, or nothing if the tail is damaged
/// or too large to hold in memory.
std::optional<std::vector<Record>> read_tail(const File& file, const Header& header);

/// Whether the tail holds so little that folding it takes only milliseconds.
bool is_quick_to_fold(const File& file, const Header& header);

} // namespace nlc::archive
