#pragma once

#include "download.h"

#include <functional>
#include <optional>
#include <string>

/// Checkpoints as the Hugging Face hub holds them.
namespace nlc::command {

struct Repository {
    std::string name;
    std::string revision;
};

/// The repository that the user means by `source`. `revision` may be empty. Throws InputError.
Repository find_repository(const std::string& source, const std::string& revision);

/// Fetches the files of a checkpoint, the large one last. Throws InputError or Stopped.
void fetch_checkpoint(const Repository& repository, Downloader& downloader);

/// If a checkpoint has its weights only in a form that we cannot read: which, and what to do.
std::optional<std::string> unreadable_weights(const std::function<bool(const char*)>& has_file);

} // namespace nlc::command
