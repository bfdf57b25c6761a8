#include "archive/header.h"

#include "coding/bytes.h"

#include <nlc/text.h>

#include <fmt/core.h>
#include <xxhash.h>

namespace nlc::archive {
namespace {

// As in PNG, the odd bytes show a transfer that took the file for text.
constexpr std::string_view archive_magic = "\x89NLCA\r\n\x1a";
constexpr std::uint32_t archive_version = 1;
constexpr std::size_t header_checked_bytes = header_copy_bytes - sizeof(std::uint64_t);
// Leaves room to add to an offset or a record number without overflow.
constexpr std::uint64_t max_header_value = std::uint64_t{1} << 56;

bool has_magic(std::string_view copy)
{
    return copy.substr(0, archive_magic.size()) == archive_magic;
}

bool is_sound(std::string_view copy)
{
    return has_magic(copy) &&
           ByteReader(copy.substr(header_checked_bytes)).fixed<std::uint64_t>() ==
               XXH64(copy.data(), header_checked_bytes, 0);
}

std::optional<Header> decode_header(std::string_view copy, const File& file)
{
    if (!is_sound(copy))
        return std::nullopt;
    ByteReader in(copy.substr(archive_magic.size()));
    if (const auto version = in.fixed<std::uint32_t>(); version != archive_version) {
        throw Error(fmt::format("archive {} has format version {}, and this release reads "
                                "version {}; open it with a later release",
                                printable(file.path().string()), version, archive_version));
    }
    const auto next = [&in] { return in.fixed<std::uint64_t>(); };
    const Header header{next(), next(), next(), next(), next()};
    if (first_chunk_offset <= header.settled_end && header.settled_end <= header.tail_begin &&
        header.tail_begin <= header.tail_end && header.tail_end < max_header_value &&
        header.record_count < max_header_value)
        return header;
    return std::nullopt;
}

} // namespace

std::string encode_header(const Header& header)
{
    ByteWriter copy;
    copy.raw(archive_magic);
    copy.fixed(archive_version);
    for (const auto value : {header.epoch, header.record_count, header.settled_end,
                             header.tail_begin, header.tail_end})
        copy.fixed(value);
    copy.raw(std::string(header_checked_bytes - copy.size(), '\0'));
    const auto checked = copy.finish();
    ByteWriter checksum;
    checksum.fixed<std::uint64_t>(XXH64(checked.data(), checked.size(), 0));
    return checked + checksum.finish();
}

std::optional<Header> read_header(const File& file)
{
    const auto first = file.read(0, header_copy_bytes);
    if (const auto header = decode_header(first, file))
        return header;
    const auto second = file.read(header_copy_bytes, header_copy_bytes);
    if (!has_magic(first) && !has_magic(second)) {
        throw Error(fmt::format("{} is not an archive; `nlc archive build` makes one from text",
                                printable(file.path().string())));
    }
    return decode_header(second, file);
}

bool begins_as_archive(std::string_view head)
{
    return has_magic(head) || has_magic(head.substr(std::min(head.size(), header_copy_bytes)));
}

bool both_header_copies_sound(const File& file)
{
    // A writer may be halfway through a copy, but not each time we look.
    constexpr int looks = 3;
    for (int look = 0; look < looks; ++look)
        if (is_sound(file.read(0, header_copy_bytes)) &&
            is_sound(file.read(header_copy_bytes, header_copy_bytes)))
            return true;
    return false;
}

} // namespace nlc::archive
