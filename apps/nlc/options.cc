#include "options.h"

#include "console.h"

#include <nlc/error.h>

namespace nlc::command {

void add_model_option(CLI::App& command, std::string& model)
{
    command
        .add_option("-m,--model", model,
                    "A model's name or file (default: " + std::string(default_model) + ")")
        ->type_name("M");
}

CLI::Option* add_context_option(CLI::App& command, std::optional<std::string>& file)
{
    return command
        .add_option_function<std::string>(
            "--context", [&file](const std::string& path) { file = path; },
            "Text that both ends hold, byte for byte: a blank form, or earlier messages")
        ->type_name("FILE");
}

Context read_context(const std::optional<std::string>& file)
{
    return Context(file ? read_file(*file, max_context_bytes) : "");
}

Context read_context(const CodingOptions& options)
{
    if (options.context_file == "-" && options.file == "-")
        throw InputError("standard input cannot be both the context and the input; name a file");
    return read_context(options.context_file);
}

void add_coding_options(CLI::App& command, CodingOptions& options, const std::string& seal_help)
{
    command.add_flag("--check", options.frame.check, "Frames end in a CRC-16; set on both ends");
    command.add_flag("--bare", options.frame.bare, "Frames have no tag; set on both ends");
    command.add_flag("--seal", options.frame.seal, seal_help)->excludes("--bare");
    command.add_flag("--armor", options.frame.armor,
                     "Frames are printable ASCII; set on both ends");
    add_context_option(command, options.context_file)->excludes("--bare");
    command.add_flag("--lines", options.lines,
                     "A line of text for a line of hex or armor, as they come");
    command.add_option("FILE", options.file, "The input (default: standard input)");
}

void convert_lines(LineReader& reader, const LineConverter& convert)
{
    bool failed = false;
    for (;;) {
        std::optional<std::string> line;
        try {
            if (!(line = reader.next()))
                break;
            if (const std::optional<std::string> converted = convert(*line))
                write_output(*converted + '\n');
        } catch (const Error& error) {
            complain((line ? reader.position() + ": " : "") + error.what());
            failed = true;
        }
        flush_output();
    }
    if (failed)
        throw CLI::RuntimeError();
}

} // namespace nlc::command
