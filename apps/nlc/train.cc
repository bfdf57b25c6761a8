#include "commands.h"
#include "console.h"
#include "output_file.h"

#include <nlc/error.h>
#include <nlc/measure.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/core.h>

namespace nlc::command {
namespace {

struct TrainArguments {
    TrainOptions options;
    std::vector<std::string> files;
    std::vector<std::string> mix;
    std::string output;
    std::string base;
    std::string dictionary;
};

std::vector<TrainingText> read_texts(const TrainArguments& arguments)
{
    std::vector<TrainingText> texts;
    if (!arguments.mix.empty())
        texts = read_mix(arguments.mix[0], arguments.mix[1], complain);
    for (const std::string& file : arguments.files)
        texts.push_back({read_training_file(file, complain)});
    return texts;
}

void run_train(TrainArguments& arguments)
{
    std::vector<std::string> inputs = arguments.files;
    inputs.insert(inputs.end(), arguments.mix.begin(), arguments.mix.end());
    inputs.push_back(arguments.dictionary);
    check_output(arguments.output, inputs);

    TrainOptions& options = arguments.options;
    std::vector<TrainingText> texts = read_texts(arguments);
    std::vector<std::string> held;
    if (const std::string_view usual = default_base(options.codec); !usual.empty()) {
        held = hold_back(texts);
        options.base = load_model(arguments.base.empty() ? usual : arguments.base);
    }
    constexpr std::size_t max_dictionary_bytes = 16 << 20;
    if (!arguments.dictionary.empty())
        options.dictionary = read_file(arguments.dictionary, max_dictionary_bytes);
    ProgressBar bar;
    options.progress = bar.callback();
    const auto model = std::make_shared<const Model>(train(texts, options), arguments.output);
    bar.finish();
    save_model(*model, arguments.output);
    if (!held.empty())
        fmt::print("ratio on {} held-back lines: {:.2f} before, {:.2f} after\n", held.size(),
                   measure(options.base, held, false).ratio, measure(model, held, false).ratio);
}

/// An option's group is the codec that it belongs to. The others are in the group of --help, whose
/// name differs between versions of CLI11.
void reject_other_codecs_options(const CLI::App& command, const std::string& codec)
{
    for (const CLI::Option* option : command.get_options()) {
        const std::string& group = option->get_group();
        const bool is_shared = group == "predictive" && !default_base(codec).empty();
        if (*option && group != command.get_help_ptr()->get_group() && group != codec && !is_shared)
            throw CLI::ValidationError(option->get_name(), "it goes with --codec " + group);
    }
}

void add_indexed_options(CLI::App& command, TrainOptions& options)
{
    const auto add = [&](const char* name, auto& value, const char* help) {
        return command.add_option(name, value, help)->group("indexed");
    };
    IndexingParameters& indexing = options.indexing;
    CLI::Option* scheme = add("--scheme", options.scheme, "The ID widths, such as 2,3,6,8,10,12,15")
                              ->delimiter(',')
                              ->allow_extra_args(false);
    add("--highest-index", indexing.highest_index, "The widest ID, in bits (default: 15)")
        ->excludes(scheme);
    add("--desired-indexes", indexing.desired_indexes, "How many ID widths (default: 7)")
        ->excludes(scheme);
    add("--assignment-bits", indexing.assignment_bits, "Bits of an index assignment (default: 3)")
        ->excludes(scheme);
}

} // namespace

void add_train(CLI::App& app)
{
    const auto arguments = std::make_shared<TrainArguments>();
    TrainOptions& options = arguments->options;
    CLI::App& command = *app.add_subcommand("train", "Build a model from your own text");
    command.add_option(
        "FILE", arguments->files,
        "Text, a message a line, or an archive; for indexed, also a Leipzig word list");
    command.add_option("-o,--output", arguments->output, "The model file to write")->required();
    command.add_option("--codec", options.codec, "Default: predictive")
        ->check(CLI::IsMember(codec_names()));
    command.add_option("--tag", options.tag, "The frames' tag (default: from the fingerprint)")
        ->check(CLI::Range(128, 255));
    command
        .add_option("--mix", arguments->mix, "A list of names and weights, and the files' folder")
        ->expected(2)
        ->allow_extra_args(false);
    command
        .add_option("--base", arguments->base,
                    "The model to adapt: english (default), world, or a file")
        ->group("predictive");
    add_indexed_options(command, options);
    command.add_option("--dictionary", arguments->dictionary, "A dictionary to keep as it is")
        ->group("varbyte");
    command.add_option("--wordlist", arguments->dictionary, "A word a line, kept in this order")
        ->group("wordcode");
    command.footer("The odd line that is not text is passed over, and counted.\n\n"
                   "Examples:\n"
                   "  nlc train --base world net-log.txt -o ours.nlcm\n"
                   "  nlc train --base world station.nlca -o ours.nlcm\n"
                   "  nlc train --codec indexed --highest-index 10 net-log.txt -o small.nlcm");
    command.callback([arguments, &command] {
        reject_other_codecs_options(command, arguments->options.codec);
        if (arguments->dictionary.empty() == (arguments->files.empty() && arguments->mix.empty()))
            throw CLI::ValidationError("give text files, or else one dictionary or word list");
        run_train(*arguments);
    });
}

} // namespace nlc::command
