#include "download.h"

#include "interruption.h"

#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <thread>

namespace nlc::command {
namespace {

namespace fs = std::filesystem;

constexpr int max_tries_without_progress = 3;
constexpr std::chrono::milliseconds pause_between_tries(500);
constexpr const char* headers_name = "headers";
constexpr const char* origin_suffix = ".origin";

constexpr int http_partial_content = 206;
constexpr int http_request_timeout = 408;
constexpr int http_range_not_satisfiable = 416;
constexpr int http_too_many_requests = 429;
constexpr int http_first_server_error = 500;

/// What has arrived of a file. A note beside it has the URL and the server's name for that version
/// of the file, so that parts of two versions are never joined.
class PartialFile {
public:
    PartialFile(const fs::path& file, std::string url)
        : path_(file.string() + ".part"), origin_(file.string() + origin_suffix),
          url_(std::move(url))
    {
        std::ifstream origin(origin_);
        std::string earlier_url;
        if (!std::getline(origin, earlier_url) || !std::getline(origin, version_) ||
            earlier_url != url_)
            discard();
    }

    const fs::path& path() const { return path_; }
    const std::string& version() const { return version_; }

    std::uintmax_t size() const { return fs::exists(path_) ? fs::file_size(path_) : 0; }

    void set_version(std::string version)
    {
        version_ = std::move(version);
        if (!version_.empty())
            write_file(origin_, url_ + "\n" + version_ + "\n");
    }

    void discard()
    {
        fs::remove(origin_);
        fs::remove(path_);
        version_.clear();
    }

    void finish_as(const fs::path& file)
    {
        // curl makes no file for an empty body.
        std::ofstream(path_, std::ios::app).close();
        fs::rename(path_, file);
        fs::remove(origin_);
    }

private:
    fs::path path_;
    fs::path origin_;
    std::string url_;
    std::string version_;
};

std::string version_of(const HttpResponse& response)
{
    const std::string tag = response.header("etag");
    // A weak tag does not promise the same bytes.
    return tag.empty() || tag.rfind("W/", 0) == 0 ? response.header("last-modified") : tag;
}

bool is_refusal(const HttpResponse& response)
{
    return response.exit == CurlExit::http_error && response.status < http_first_server_error &&
           response.status != http_request_timeout && response.status != http_too_many_requests;
}

/// Asks for the rest of `part`, or for the whole file if that rest cannot be had.
HttpResponse request_rest(const std::string& url, PartialFile& part, int timeout_seconds)
{
    const bool resumes = part.size() > 0;
    std::vector<std::string> options{"--max-filesize", "8G", "--output", part.path()};
    options.emplace_back(isatty(STDERR_FILENO) ? "--progress-bar" : "--no-progress-meter");
    if (resumes)
        options.insert(options.end(), {"--continue-at", "-"});
    else
        part.discard();
    if (!part.version().empty())
        options.insert(options.end(), {"--header", "If-Range: " + part.version()});
    HttpResponse response =
        run_curl(url, options, timeout_seconds, part.path().parent_path() / headers_name);
    if (!resumes) {
        if (part.size() > 0)
            part.set_version(version_of(response));
        return response;
    }

    // Some servers ignore If-Range.
    const bool changed =
        response.status == http_partial_content && version_of(response) != part.version();
    const bool whole_file_offered =
        response.exit == CurlExit::no_ranges ||
        (response.exit == CurlExit::success && response.status != http_partial_content);
    if (!changed && !whole_file_offered && response.exit != CurlExit::bad_resume &&
        response.status != http_range_not_satisfiable)
        return response;
    fmt::print(stderr, "the server cannot go on from there; starting again\n");
    part.discard();
    return request_rest(url, part, timeout_seconds);
}

std::string cause_of(const HttpResponse& response, int timeout_seconds)
{
    switch (response.exit) {
    case CurlExit::http_error:
        return fmt::format("the server answers with HTTP status {}", response.status);
    case CurlExit::write_error:
        return "it cannot be written to the model folder; is the disk full?";
    case CurlExit::timed_out:
        return fmt::format("it stalled for {} s; check the connection, or raise --timeout",
                           timeout_seconds);
    case CurlExit::too_large:
        return "it is larger than the limit of 8 GB";
    default:
        return "the connection failed; check it, or import a folder";
    }
}

} // namespace

Downloader::Downloader(fs::path folder, int timeout_seconds)
    : folder_(std::move(folder)), timeout_seconds_(timeout_seconds)
{
    fs::create_directories(folder_);
    lock_ = open(folder_.c_str(), O_RDONLY | O_CLOEXEC);
    // A file system without locks is no reason to refuse.
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(lock_);
        throw InputError(fmt::format("another import is downloading to {}; wait for it to end",
                                     printable(folder_.string())));
    }
}

Downloader::~Downloader()
{
    std::error_code ignored;
    if (!broke_off_)
        fs::remove_all(folder_, ignored);
    close(lock_);
}

void Downloader::fetch(const std::string& url, const std::string& name)
{
    PartialFile part(folder_ / name, url);
    HttpResponse response;
    std::uintmax_t furthest = part.size();
    for (int tries = 0; tries < max_tries_without_progress;) {
        if (part.size() == 0)
            fmt::print(stderr, "fetching {}\n", printable(url));
        else
            fmt::print(stderr, "resuming {} at byte {}\n", printable(url), part.size());
        response = request_rest(url, part, timeout_seconds_);
        if (response.exit == CurlExit::success)
            return part.finish_as(folder_ / name);
        if (is_refusal(response) || response.exit == CurlExit::too_large)
            throw DownloadRefused(fmt::format("cannot fetch {}: {}", printable(url),
                                              cause_of(response, timeout_seconds_)),
                                  response);

        const bool stalled = response.exit == CurlExit::timed_out;
        const std::uintmax_t trickle = stalled ? least_bytes_per_second * timeout_seconds_ : 0;
        const bool progressed = part.size() > furthest + trickle;
        furthest = std::max(furthest, part.size());
        // A stall has had its wait already.
        if ((stalled && !progressed) || response.exit == CurlExit::write_error)
            break;
        tries = progressed ? 0 : tries + 1;
        std::this_thread::sleep_for(tries * pause_between_tries);
        stop_if_interrupted();
    }

    std::string message =
        fmt::format("cannot fetch {}: {}", printable(url), cause_of(response, timeout_seconds_));
    broke_off_ = holds_a_part();
    if (broke_off_)
        message +=
            fmt::format("\nWhat has arrived is kept in {}; the same command goes on from it.",
                        printable(folder_.string()));
    throw InputError(message);
}

bool Downloader::is_served(const std::string& url)
{
    // The limit stops a server that ignores the range.
    const HttpResponse response = run_curl(
        url, {"--silent", "--range", "0-0", "--max-filesize", "1", "--output", "/dev/null"},
        timeout_seconds_, folder_ / headers_name);
    return response.status / 100 == 2;
}

bool Downloader::holds_a_part() const
{
    const fs::directory_iterator files(folder_);
    return std::any_of(begin(files), end(files), [](const fs::directory_entry& file) {
        return file.path().extension() == origin_suffix;
    });
}

} // namespace nlc::command
