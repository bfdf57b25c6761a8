#pragma once

#include "commands.h"

#include <nlc/frame.h>
#include <nlc/text_file.h>

namespace nlc::command {

void add_model_option(CLI::App& command, std::string& model);

/// What `encode` and `decode` share.
struct CodingOptions {
    FrameOptions frame;
    bool lines = false;
    std::string file = "-";
};

void add_coding_options(CLI::App& command, CodingOptions& options, const std::string& seal_help);

/// The line to print for a line that was read, if any.
using LineConverter = std::function<std::optional<std::string>(std::string_view)>;

/// Prints `convert` of each line at once. A line that fails is reported and the rest are served;
/// the command then ends with a failure.
void convert_lines(LineReader& reader, const LineConverter& convert);

} // namespace nlc::command
