#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

/// HTTP through the curl program. Linking libcurl would slow the start of every other subcommand.
namespace nlc::command {

/// A slower transfer counts as stalled.
inline constexpr std::uintmax_t least_bytes_per_second = 100;

/// Those of curl's exit statuses that we tell apart.
enum class CurlExit {
    success = 0,
    http_error = 22,
    write_error = 23,
    timed_out = 28,
    no_ranges = 33,
    bad_resume = 36,
    too_large = 63,
};

/// How a request ended, after any redirections.
struct HttpResponse {
    CurlExit exit = CurlExit::success;
    /// 0 if no server answered.
    int status = 0;
    /// By name in lower case.
    std::map<std::string, std::string> headers;

    /// Empty if there is none.
    std::string header(const std::string& name) const;
};

/// Requests `url` with more of curl's `options`, and keeps the headers in the file `scratch`.
/// Throws InputError if curl cannot be run, and Stopped on an interruption.
HttpResponse run_curl(const std::string& url, const std::vector<std::string>& options,
                      int timeout_seconds, const std::filesystem::path& scratch);

} // namespace nlc::command
