#pragma once

#include "commands.h"

#include <nlc/frame.h>
#include <nlc/text_file.h>

namespace nlc::command {

void add_model_option(CLI::App& command, std::string& model);

CLI::Option* add_context_option(CLI::App& command, std::optional<std::string>& file);

/// The exact bytes of that file; with no file, no context.
Context read_context(const std::optional<std::string>& file);

/// What `encode` and `decode` share.
struct CodingOptions {
    FrameOptions frame;
    std::optional<std::string> context_file;
    bool lines = false;
    std::string file = "-";
};

void add_coding_options(CLI::App& command, CodingOptions& options, const std::string& seal_help);

/// Throws InputError if standard input is to give both the context and the messages.
Context read_context(const CodingOptions& options);

/// The line to print for a line that was read, if any.
using LineConverter = std::function<std::optional<std::string>(std::string_view)>;

/// Prints `convert` of each line at once. A line that fails is reported and the rest are served;
/// the command then ends with a failure.
void convert_lines(LineReader& reader, const LineConverter& convert);

} // namespace nlc::command
