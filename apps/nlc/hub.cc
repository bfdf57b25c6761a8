#include "hub.h"

#include <nlc/import.h>
#include <nlc/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <string_view>

namespace nlc::command {
namespace {

constexpr const char* gpt2_repository = "openai-community/gpt2";
// The weights that give the model `gpt2` its fingerprint, wherever the branch moves.
constexpr const char* gpt2_revision = "607a30d783dfa663caf39e06633721c8d4cfcd7e";
constexpr const char* weights_file = "model.safetensors";

constexpr int http_unauthorized = 401;
constexpr int http_forbidden = 403;
constexpr int http_not_found = 404;

bool is_hub_path(const std::string& name)
{
    const auto is_alphanumeric = [](unsigned char c) { return std::isalnum(c) != 0; };
    const auto is_allowed = [&](char c) {
        return is_alphanumeric(c) || std::string_view("-_./").find(c) != std::string_view::npos;
    };
    return !name.empty() && is_alphanumeric(name.front()) && is_alphanumeric(name.back()) &&
           std::all_of(name.begin(), name.end(), is_allowed);
}

std::string url_of(const Repository& repository, std::string_view file)
{
    const char* mirror = std::getenv("HF_ENDPOINT");
    std::string hub = mirror && *mirror ? mirror : "https://huggingface.co";
    if (hub.back() == '/')
        hub.pop_back();
    std::string revision;
    for (const char letter : repository.revision)
        revision += letter == '/' ? std::string("%2F") : std::string(1, letter);
    return fmt::format("{}/{}/resolve/{}/{}", hub, repository.name, revision, file);
}

/// Empty if the answer tells no more than its status.
std::string why_refused(const HttpResponse& response, const Repository& repository,
                        std::string_view file, Downloader& downloader)
{
    constexpr const char* log_in = "with access to it, download it with Hugging Face's own client "
                                   "and import the folder";
    const std::string code = response.header("x-error-code");
    if (code == "GatedRepo")
        return fmt::format("it is gated; {}", log_in);
    if (code == "RevisionNotFound")
        return fmt::format("it has no revision {}; name another with --revision",
                           repository.revision);
    // The hub gives this answer for a wrong name too, so as to keep private names secret.
    if (response.status == http_unauthorized || response.status == http_forbidden)
        return fmt::format("it is gated or private, or the name is wrong; {}", log_in);
    if (response.status != http_not_found)
        return "";
    if (file == checkpoint_files[0])
        return fmt::format("there is no such repository, or it has no {} at revision {}", file,
                           repository.revision);
    const auto is_served = [&](const char* other) {
        return downloader.is_served(url_of(repository, other));
    };
    return unreadable_weights(is_served).value_or(fmt::format("it has no {}", file));
}

void fetch_file(const Repository& repository, const char* file, Downloader& downloader)
{
    try {
        downloader.fetch(url_of(repository, file), file);
    } catch (const DownloadRefused& refusal) {
        const std::string cause = why_refused(refusal.response, repository, file, downloader);
        if (cause.empty())
            throw;
        throw InputError(fmt::format("cannot fetch {}: {}", repository.name, cause));
    }
}

} // namespace

Repository find_repository(const std::string& source, const std::string& revision)
{
    const std::string name = source == "gpt2" ? gpt2_repository : source;
    if (!is_hub_path(name) || std::count(name.begin(), name.end(), '/') != 1)
        throw InputError(printable(source) +
                         " is neither a folder nor a name like distilbert/distilgpt2");
    if (revision.empty())
        return {name, name == gpt2_repository ? gpt2_revision : "main"};
    if (!is_hub_path(revision))
        throw InputError(printable(revision) + " is not the name of a branch, a tag or a commit");
    return {name, revision};
}

void fetch_checkpoint(const Repository& repository, Downloader& downloader)
{
    for (const char* file : checkpoint_files) {
        if (std::string_view(file) == weights_file)
            check_checkpoint_description(downloader.folder(), repository.name);
        fetch_file(repository, file, downloader);
    }
}

std::optional<std::string> unreadable_weights(const std::function<bool(const char*)>& has_file)
{
    if (has_file(weights_file))
        return std::nullopt;
    constexpr const char* remedy = "save them as one model.safetensors, in a folder with "
                                   "config.json and vocab.json, and import that folder";
    if (has_file("model.safetensors.index.json"))
        return fmt::format("its weights are sharded into several files; {}", remedy);
    if (has_file("pytorch_model.bin"))
        return fmt::format("its weights are only in pytorch_model.bin, a pickle; {}", remedy);
    if (has_file("pytorch_model.bin.index.json"))
        return fmt::format("its weights are only in sharded .bin files, pickles; {}", remedy);
    return std::nullopt;
}

} // namespace nlc::command
