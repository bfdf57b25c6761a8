#include "curl.h"

#include "argv.h"
#include "interruption.h"

#include <nlc/error.h>

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <cstring>
#include <fstream>
#include <sstream>
#include <thread>

namespace nlc::command {
namespace {

CurlExit wait_for_curl(pid_t child)
{
    // A signal may have come to this process alone, so the child cannot be relied on to end.
    constexpr std::chrono::milliseconds poll_interval(10);
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(child, &status, WNOHANG)) == 0) {
        if (is_interrupted())
            kill(child, SIGKILL);
        std::this_thread::sleep_for(poll_interval);
    }
    stop_if_interrupted();
    if (ended != child || !WIFEXITED(status))
        throw InputError("curl was killed; run the command again");
    return static_cast<CurlExit>(WEXITSTATUS(status));
}

/// The file has the headers of each redirection in turn, and the last ones count.
void read_headers(const std::filesystem::path& path, HttpResponse& response)
{
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        std::istringstream words(line.substr(0, line.find('\r')));
        std::string name;
        if (line.rfind("HTTP/", 0) == 0) {
            words >> name >> response.status;
            response.headers.clear();
        } else if (std::getline(words, name, ':')) {
            std::transform(name.begin(), name.end(), name.begin(),
                           [](unsigned char letter) { return std::tolower(letter); });
            std::getline(words >> std::ws, response.headers[name]);
        }
    }
}

} // namespace

std::string HttpResponse::header(const std::string& name) const
{
    const auto found = headers.find(name);
    return found == headers.end() ? "" : found->second;
}

HttpResponse run_curl(const std::string& url, const std::vector<std::string>& options,
                      int timeout_seconds, const std::filesystem::path& scratch)
{
    std::vector<std::string> words{"curl", "--fail", "--location", "--globoff"};
    words.insert(words.end(), {"--connect-timeout", std::to_string(timeout_seconds)});
    words.insert(words.end(), {"--speed-time", std::to_string(timeout_seconds)});
    words.insert(words.end(), {"--speed-limit", std::to_string(least_bytes_per_second)});
    words.insert(words.end(), {"--dump-header", scratch, "--url", url});
    words.insert(words.end(), options.begin(), options.end());
    const std::vector<char*> argv = argv_of(words);

    std::filesystem::remove(scratch);
    pid_t child = 0;
    if (const int error = posix_spawnp(&child, "curl", nullptr, nullptr, argv.data(), environ))
        throw InputError(fmt::format("cannot run curl: {}; install it, or import a folder",
                                     std::strerror(error)));
    HttpResponse response;
    response.exit = wait_for_curl(child);
    read_headers(scratch, response);
    return response;
}

} // namespace nlc::command
