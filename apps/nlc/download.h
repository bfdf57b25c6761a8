#pragma once

#include "curl.h"

#include <nlc/error.h>

#include <filesystem>
#include <string>
#include <utility>

namespace nlc::command {

/// The server will not give a file, and asking again would not help.
class DownloadRefused : public InputError {
public:
    DownloadRefused(const std::string& message, HttpResponse answer)
        : InputError(message), response(std::move(answer))
    {
    }

    HttpResponse response;
};

/// Fetches files into a folder that it holds for itself. The folder goes with it, unless a download
/// broke off and a later run can go on from there.
class Downloader {
public:
    /// Throws InputError if another process holds the folder.
    Downloader(std::filesystem::path folder, int timeout_seconds);
    Downloader(const Downloader&) = delete;
    Downloader& operator=(const Downloader&) = delete;
    ~Downloader();

    const std::filesystem::path& folder() const { return folder_; }

    /// Fetches `url` as the file `name`, and resumes for as long as that makes progress.
    /// Throws DownloadRefused, InputError or Stopped.
    void fetch(const std::string& url, const std::string& name);

    /// Whether the server has `url`. Takes at most a byte of it.
    bool is_served(const std::string& url);

private:
    bool holds_a_part() const;

    std::filesystem::path folder_;
    int timeout_seconds_;
    int lock_;
    bool broke_off_ = false;
};

} // namespace nlc::command
