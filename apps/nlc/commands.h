#pragma once

#include <CLI/CLI.hpp>

/// Each function adds one subcommand. Its callback reports failure by throwing nlc::Error.
namespace nlc::command {

void add_encode(CLI::App& app);
void add_decode(CLI::App& app);
void add_explain(CLI::App& app);
void add_bench(CLI::App& app);
void add_models(CLI::App& app);
void add_train(CLI::App& app);
void add_sweep(CLI::App& app);
void add_import(CLI::App& app);
void add_dictionary(CLI::App& app);
void add_inspect(CLI::App& app);
void add_archive(CLI::App& app);

} // namespace nlc::command
