#include "text/files.h"

#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <iostream>

namespace nlc {

std::string input_name(const std::string& path)
{
    return path == "-" ? "standard input" : printable(path);
}

std::istream& open_input(const std::string& path, std::ifstream& file)
{
    if (path == "-")
        return std::cin;
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
        throw InputError(fmt::format("cannot read {}: it is a folder", printable(path)));
    file.open(path, std::ios::binary);
    if (!file)
        throw InputError(fmt::format("cannot read {}: {}", printable(path), std::strerror(errno)));
    return file;
}

Bytes read_file(const std::string& path, std::size_t max_bytes)
{
    std::ifstream file;
    std::istream& input = open_input(path, file);
    std::error_code not_regular;
    const std::uintmax_t stated = std::filesystem::file_size(path, not_regular);
    const std::uintmax_t expected = not_regular || path == "-" ? 0 : stated;
    constexpr std::size_t chunk = 1 << 16;
    Bytes content;
    if (expected <= max_bytes)
        content.reserve(expected + chunk);
    while (input) {
        const std::size_t size = content.size();
        content.resize(size + chunk);
        input.read(content.data() + size, chunk);
        content.resize(size + input.gcount());
        if (content.size() > max_bytes || expected > max_bytes)
            throw InputError(fmt::format("{} is longer than the limit of {} bytes",
                                         input_name(path), max_bytes));
    }
    if (input.bad())
        throw InputError(fmt::format("cannot read {}: {}", input_name(path), std::strerror(errno)));
    return content;
}

namespace {

/// Waits until a file, or a folder's list of files, is on the disk. Some file systems cannot.
bool sync_path(const std::string& path)
{
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno == EACCES;
    const bool is_synced = fsync(descriptor) == 0 || errno == EINVAL;
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return is_synced;
}

/// A power cut leaves either the old file or the new one.
bool replace_durably(const std::string& written, const std::string& path)
{
    return sync_path(written) && std::rename(written.c_str(), path.c_str()) == 0 &&
           sync_path(std::filesystem::absolute(path).parent_path());
}

} // namespace

void write_file(const std::string& path, ByteView content)
{
    // A device or a pipe must be written to, not replaced.
    std::error_code error;
    const bool in_place = std::filesystem::is_other(path, error);
    const std::string written = in_place ? path : fmt::format("{}.{}.part", path, getpid());
    std::ofstream file(written, std::ios::binary);
    file.write(content.data(), static_cast<std::streamsize>(content.size()));
    file.close();
    if (file && (in_place || replace_durably(written, path)))
        return;
    const std::string cause = std::strerror(errno);
    if (!in_place)
        std::filesystem::remove(written, error);
    throw InputError(fmt::format("cannot write {}: {}", printable(path), cause));
}

} // namespace nlc
