#include <nlc/model.h>

#include "model/model_file.h"
#include "model/shipped.h"
#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>

#include <map>
#include <mutex>
#include <set>
#include <sstream>
#include <tuple>

namespace nlc {
namespace {

namespace fs = std::filesystem;

constexpr const char* model_extension = ".nlcm";

std::string environment(const char* name)
{
    const char* value = std::getenv(name);
    return value ? value : "";
}

std::vector<fs::path> model_folders()
{
    std::vector<fs::path> folders;
    std::istringstream listed(environment("NLC_MODEL_PATH"));
    for (std::string folder; std::getline(listed, folder, ':');)
        if (!folder.empty())
            folders.emplace_back(folder);
    folders.push_back(data_folder() / "models");
    folders.push_back(user_model_folder());
    return folders;
}

/// Shares one copy of a file among all who hold it, until the file changes.
ModelPtr load_file(const fs::path& path)
{
    using Identity = std::tuple<std::string, dev_t, ino_t, off_t, time_t, long>;
    static std::mutex mutex;
    static std::map<Identity, std::weak_ptr<const Model>> loaded;

    struct stat status {};
    stat(path.c_str(), &status); // If this fails, reading says why.
    const Identity identity{path.stem(),    status.st_dev,         status.st_ino,
                            status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
    const std::lock_guard lock(mutex);
    for (auto entry = loaded.begin(); entry != loaded.end();)
        entry = entry->second.expired() ? loaded.erase(entry) : std::next(entry);
    if (ModelPtr model = loaded[identity].lock())
        return model;
    if (S_ISCHR(status.st_mode))
        throw ModelError(fmt::format("{} is a device, not a model", printable(path.string())));
    try {
        auto model = std::make_shared<const Model>(read_file(path, max_model_bytes), path.stem());
        loaded[identity] = model;
        return model;
    } catch (const InputError& error) {
        throw ModelError(error.what());
    }
}

std::optional<fs::path> find_by_name(const std::string& name)
{
    std::error_code ignored;
    for (const fs::path& folder : model_folders())
        if (const fs::path path = folder / (name + model_extension); fs::exists(path, ignored))
            return path;
    return std::nullopt;
}

} // namespace

fs::path user_model_folder()
{
    const fs::path data = environment("XDG_DATA_HOME");
    return (data.empty() ? fs::path(environment("HOME")) / ".local/share" : data) / "gr-nlc/models";
}

std::vector<std::string> model_names()
{
    std::set<std::string> found;
    std::error_code ignored;
    for (const fs::path& folder : model_folders())
        for (const auto& file : fs::directory_iterator(folder, ignored))
            if (file.path().extension() == model_extension)
                found.insert(file.path().stem());
    std::vector<std::string> names;
    for (const ShippedModel& shipped : shipped_models)
        if (found.erase(std::string(shipped.name)))
            names.emplace_back(shipped.name);
    names.insert(names.end(), found.begin(), found.end());
    return names;
}

bool is_shipped_name(std::string_view name) { return find_shipped(&ShippedModel::name, name); }

ModelPtr load_model(std::string_view name_or_path)
{
    const std::string name(name_or_path.empty() ? default_model : name_or_path);
    if (name.find('/') != std::string::npos || fs::path(name).extension() == model_extension)
        return load_file(name);

    const ShippedModel* shipped = find_shipped(&ShippedModel::name, name);
    if (const auto path = find_by_name(name)) {
        ModelPtr model = load_file(*path);
        if (shipped && model->fingerprint() != shipped->fingerprint)
            throw ModelError(fmt::format("{} is not the released model {}; rename or remove it",
                                         printable(path->string()), name));
        return model;
    }
    if (shipped)
        throw ModelError(fmt::format("model {} is not installed; {}", name, shipped->remedy));
    if (std::error_code ignored; fs::exists(name, ignored))
        return load_file(name);
    throw ModelError(fmt::format("there is no model '{}'; give a model's file, or one of: {}",
                                 printable(name), fmt::join(model_names(), ", ")));
}

} // namespace nlc
