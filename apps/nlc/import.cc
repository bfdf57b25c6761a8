#include "commands.h"
#include "console.h"
#include "download.h"
#include "hub.h"
#include "interruption.h"
#include "output_file.h"

#include <nlc/error.h>
#include <nlc/import.h>
#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc::command {
namespace {

namespace fs = std::filesystem;

struct ImportArguments {
    std::string source = "gpt2";
    std::string output;
    std::string revision;
    int timeout_seconds = 30;
};

Model convert_to_model(const fs::path& folder, const std::string& name)
{
    ProgressBar bar;
    const auto progress = [draw = bar.callback()](std::string_view stage, double done) {
        stop_if_interrupted();
        draw(stage, done);
    };
    Bytes file = import_checkpoint(folder, progress);
    stop_if_interrupted();
    bar.finish();
    return Model(std::move(file), name);
}

Model import_folder(const fs::path& folder)
{
    if (const auto cause =
            unreadable_weights([&](const char* file) { return fs::exists(folder / file); }))
        throw InputError(fmt::format("cannot import {}: {}", printable(folder.string()), *cause));
    return convert_to_model(folder, fs::canonical(folder).filename());
}

Model import_repository(const Repository& repository, int timeout_seconds)
{
    const std::string name = fs::path(repository.name).filename();
    // Beside the user's models, since /tmp may be too small or in memory.
    Downloader downloader(user_model_folder() / (name + ".download"), timeout_seconds);
    fetch_checkpoint(repository, downloader);
    return convert_to_model(downloader.folder(), name);
}

void run_import(const ImportArguments& arguments)
{
    std::string output = arguments.output;
    if (!output.empty())
        check_output(output);
    const bool is_folder = fs::is_directory(arguments.source);
    if (is_folder && !arguments.revision.empty())
        throw InputError(printable(arguments.source) + " is a folder, so it has no --revision");
    const DeferredInterruption interruption;
    const Model model =
        is_folder ? import_folder(arguments.source)
                  : import_repository(find_repository(arguments.source, arguments.revision),
                                      arguments.timeout_seconds);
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
    const auto arguments = std::make_shared<ImportArguments>();
    CLI::App& command = *app.add_subcommand("import", "Make a model from a pretrained GPT-2");
    command.add_option("SOURCE", arguments->source,
                       "A name on huggingface.co, or a folder with config.json, vocab.json and "
                       "model.safetensors (default: gpt2)");
    command.add_option("-o,--output", arguments->output,
                       "Default: in ~/.local/share/gr-nlc/models");
    command.add_option("--revision", arguments->revision,
                       "A branch, tag or commit (default: main, and a fixed commit for gpt2)");
    command
        .add_option("--timeout", arguments->timeout_seconds,
                    "Seconds for which a download may stall")
        ->check(CLI::Range(1, 86'400))
        ->capture_default_str();
    command.footer("Examples:\n  nlc import gpt2\n  nlc import distilbert/distilgpt2");
    command.callback([arguments] { run_import(*arguments); });
}

} // namespace nlc::command
