#include "json.h"
#include "options.h"

#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc::command {
namespace {

struct BenchOptions {
    std::string model;
    std::string file;
    bool json = false;
    bool encode_only = false;
};

void print_speed(const char* what, const Measurement& result, double seconds)
{
    fmt::print("{:<14} {:.3g} MB/s, {:.3g} ms a line\n", what,
               static_cast<double>(result.text_bytes) / seconds / 1e6,
               1e3 * seconds / static_cast<double>(result.lines.size()));
}

template <typename Iterator>
void print_extremes(const char* title, Iterator line, Iterator end)
{
    fmt::print("\n{}\n", title);
    for (std::size_t i = 0; i < reports::extreme_lines && line != end; ++i, ++line)
        fmt::print("{:7.2f}  {}\n", line->ratio, printable(line->text));
}

void run_bench(const BenchOptions& options)
{
    const ModelPtr model = load_model(options.model);
    const Measurement result = measure(model, read_lines(options.file), !options.encode_only);
    if (options.json)
        return fmt::print("{}\n", reports::serialised(reports::measurement_json(*model, result)));

    const auto& [lowest, q1, median, q3, highest] = result.quartiles;
    fmt::print("model          {}\nlines          {}\n", printable(model->name()),
               result.lines.size());
    fmt::print("ratio          {:.3f} ({} bytes of text in {} bytes of frames)\n", result.ratio,
               result.text_bytes, result.frame_bytes);
    fmt::print("sentence test  {:.3f} (min {:.2f}, Q1 {:.2f}, median {:.2f}, Q3 {:.2f}, "
               "max {:.2f})\n",
               result.sentence_test, lowest, q1, median, q3, highest);
    print_speed("encode", result, result.encode_seconds);
    if (!options.encode_only)
        print_speed("decode", result, result.decode_seconds);
    print_extremes("best lines", result.lines.begin(), result.lines.end());
    print_extremes("worst lines", result.lines.rbegin(), result.lines.rend());
}

} // namespace

void add_bench(CLI::App& app)
{
    const auto options = std::make_shared<BenchOptions>();
    CLI::App& command = *app.add_subcommand("bench", "Measure a model on a file, line by line");
    add_model_option(command, options->model);
    command.add_flag("--json", options->json, "Print the figures as JSON");
    command.add_flag("--encode-only", options->encode_only, "Do not decode and compare each line");
    command.add_option("FILE", options->file, "Text, a message a line")->required();
    command.footer("The ratio is bytes of text over bytes of whole frames. The sentence test is\n"
                   "the mean, over lines, of text bits over coded bits without tag or padding.\n\n"
                   "Example:\n  nlc bench --model web15 messages.txt");
    command.callback([options] { run_bench(*options); });
}

} // namespace nlc::command
