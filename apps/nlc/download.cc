#include "download.h"

#include "argv.h"

#include <nlc/error.h>
#include <nlc/text.h>

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>

namespace nlc::command {

void download(const std::string& url, const std::filesystem::path& file)
{
    std::vector<std::string> words{"curl",     "--fail", "--location",     "--globoff",
                                   "--retry",  "3",      "--max-filesize", "8G",
                                   "--output", file,     "--url",          url};
    if (isatty(STDERR_FILENO))
        words.emplace_back("--progress-bar");
    else
        words.emplace_back("--no-progress-meter");
    const std::vector<char*> argv = argv_of(words);

    fmt::print(stderr, "fetching {}\n", printable(url));
    pid_t child = 0;
    if (const int error = posix_spawnp(&child, "curl", nullptr, nullptr, argv.data(), environ))
        throw InputError(fmt::format("cannot run curl: {}; install it, or import a folder",
                                     std::strerror(error)));
    if (int status = 0; waitpid(child, &status, 0) != child || status != 0)
        throw InputError(fmt::format("cannot fetch {}; check the name and the connection, or "
                                     "import a folder",
                                     printable(url)));
}

} // namespace nlc::command
