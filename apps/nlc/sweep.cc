#include "commands.h"

#include <nlc/measure.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace nlc::command {
namespace {

void run_sweep(const std::string& model)
{
    const std::vector<SweepRow> rows = sweep(*load_model(model));
    constexpr const char* layout = "{:>7} {:>7} {:>4}  {:<24} {:>6}  {:<24} {:>6}\n";
    fmt::print(layout, "highest", "desired", "bits", "quantile scheme", "ratio", "best scheme",
               "ratio");
    const auto listed = [](const auto& widths) { return fmt::to_string(fmt::join(widths, ",")); };
    for (const SweepRow& row : rows)
        fmt::print(layout, row.parameters.highest_index, row.parameters.desired_indexes,
                   row.parameters.assignment_bits, listed(row.quantile_scheme),
                   fmt::format("{:.3f}", row.quantile_ratio), listed(row.best_scheme),
                   fmt::format("{:.3f}", row.best_ratio));
}

} // namespace

void add_sweep(CLI::App& app)
{
    const auto model = std::make_shared<std::string>("web15");
    CLI::App& command = *app.add_subcommand("sweep", "Compare indexing schemes for a model");
    command.add_option("-m,--model", *model, "An indexed model (default: web15)")->type_name("M");
    command.footer("Ratios are simulated from the counts of the lexemes that each row keeps,\n"
                   "without implied spaces. Compare rows of one highest index only.\n\n"
                   "Example:\n  nlc sweep --model web15");
    command.callback([model] { run_sweep(*model); });
}

} // namespace nlc::command
