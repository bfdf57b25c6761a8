#include "blocks/memory_file.h"

#include <nlc/error.h>
#include <nlc/text.h>

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

namespace gr::nlc {
namespace {

/// More than full tables take.
constexpr std::size_t max_memory_bytes = 1 << 20;

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using OpenFile = std::unique_ptr<std::FILE, CloseFile>;

[[noreturn]] void throw_memory_error(const char* verb, const std::string& path, const char* cause)
{
    throw ::nlc::InputError(
        fmt::format("cannot {} the station's memory {}: {}", verb, ::nlc::printable(path), cause));
}

} // namespace

::nlc::Bytes read_memory_file(const std::string& path)
{
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored))
        return {};
    if (!std::filesystem::is_regular_file(path, ignored))
        throw_memory_error("read", path, "it is not a regular file");
    const OpenFile file(std::fopen(path.c_str(), "rb"));
    ::nlc::Bytes memory(max_memory_bytes, '\0');
    if (file)
        memory.resize(std::fread(memory.data(), 1, memory.size(), file.get()));
    if (!file || std::ferror(file.get()))
        throw_memory_error("read", path, std::strerror(errno));
    return memory;
}

void write_memory_file(const std::string& path, ::nlc::ByteView memory)
{
    const std::string draft = path + ".part";
    const OpenFile file(std::fopen(draft.c_str(), "wb"));
    const bool is_written =
        file && std::fwrite(memory.data(), 1, memory.size(), file.get()) == memory.size() &&
        std::fflush(file.get()) == 0 && fsync(fileno(file.get())) == 0;
    if (!is_written || std::rename(draft.c_str(), path.c_str()) != 0)
        throw_memory_error("write", path, std::strerror(errno));
}

} // namespace gr::nlc
