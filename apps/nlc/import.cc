#include "commands.h"
#include "console.h"
#include "download.h"
#include "output_file.h"

#include <nlc/error.h>
#include <nlc/import.h>
#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc::command {
namespace {

namespace fs = std::filesystem;

/// Holds a download beside the user's models, since /tmp may be too small or in memory.
class DownloadFolder {
public:
    explicit DownloadFolder(const std::string& name)
        : path(user_model_folder() / (name + ".download"))
    {
        fs::create_directories(path);
    }
    DownloadFolder(const DownloadFolder&) = delete;
    DownloadFolder& operator=(const DownloadFolder&) = delete;
    ~DownloadFolder()
    {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    const fs::path path;
};

bool is_repository_name(const std::string& name)
{
    const auto is_allowed = [](unsigned char c) {
        return std::isalnum(c) || std::strchr("-_./", c);
    };
    return std::count(name.begin(), name.end(), '/') == 1 && std::isalnum(name.front() & 0xFF) &&
           std::isalnum(name.back() & 0xFF) && std::all_of(name.begin(), name.end(), is_allowed);
}

void run_import(const std::string& source, std::string output)
{
    if (!output.empty())
        check_output(output);
    fs::path folder = source;
    std::string name;
    std::optional<DownloadFolder> fetched;
    if (fs::is_directory(folder)) {
        name = fs::canonical(folder).filename();
    } else {
        const std::string repository = source == "gpt2" ? "openai-community/gpt2" : source;
        if (!is_repository_name(repository))
            throw InputError(printable(source) + " is neither a folder nor a name like "
                                                 "distilbert/distilgpt2");
        name = fs::path(repository).filename();
        folder = fetched.emplace(name).path;
        const char* hub = std::getenv("HF_ENDPOINT");
        for (const char* file : checkpoint_files)
            download(fmt::format("{}/{}/resolve/main/{}", hub ? hub : "https://huggingface.co",
                                 repository, file),
                     folder / file);
    }
    ProgressBar bar;
    const Model model(import_checkpoint(folder, bar.callback()), name);
    bar.finish();
    if (output.empty()) {
        if (model.tag() >= first_user_tag && is_shipped_name(model.name()))
            throw ModelError(fmt::format("these are not the weights of {}; give their model "
                                         "another name with -o",
                                         model.name()));
        fs::create_directories(user_model_folder());
        output = user_model_folder() / (model.name() + ".nlcm");
    }
    save_model(model, output);
}

} // namespace

void add_import(CLI::App& app)
{
    const auto source = std::make_shared<std::string>("gpt2");
    const auto output = std::make_shared<std::string>();
    CLI::App& command = *app.add_subcommand("import", "Make a model from a pretrained GPT-2");
    command.add_option("SOURCE", *source,
                       "A name on huggingface.co, or a folder with config.json, vocab.json and "
                       "model.safetensors (default: gpt2)");
    command.add_option("-o,--output", *output, "Default: in ~/.local/share/gr-nlc/models");
    command.footer("Examples:\n  nlc import gpt2\n  nlc import distilbert/distilgpt2");
    command.callback([source, output] { run_import(*source, *output); });
}

} // namespace nlc::command
