#include "output_file.h"

#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

namespace nlc::command {

void check_output(const std::string& path, const std::vector<std::string>& inputs)
{
    namespace fs = std::filesystem;
    std::error_code ignored;
    for (const std::string& input : inputs)
        if (fs::equivalent(input == "-" ? "/dev/stdin" : input, path, ignored))
            throw InputError(printable(path) + " is both an input and the output; change -o");
    if (path.empty() || fs::is_directory(path, ignored))
        throw InputError(fmt::format("cannot write '{}': give a file's name", printable(path)));
    // A file is replaced through its folder, but a device or a pipe is written to.
    const fs::path needed =
        fs::is_other(path, ignored) ? fs::path(path) : fs::path(path).parent_path() / ".";
    if (access(needed.c_str(), W_OK) != 0)
        throw InputError(fmt::format("cannot write {}: {}", printable(path), std::strerror(errno)));
}

void save_model(const Model& model, const std::string& path)
{
    write_file(path, model.file());
    fmt::print("wrote {}: {} model, tag {}, fingerprint {:016x}, {} bytes\n", printable(path),
               model.codec_name(), model.tag(), model.fingerprint(), model.file().size());
}

} // namespace nlc::command
