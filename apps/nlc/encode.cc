#include "console.h"
#include "options.h"

#include <nlc/text.h>

namespace nlc::command {
namespace {

struct EncodeOptions : CodingOptions {
    std::string model;
};

void run_encode(const EncodeOptions& options)
{
    const ModelPtr model = load_model(options.model);
    const Context context = read_context(options);
    const auto as_line = [&](const Bytes& frame) {
        return options.frame.armor ? frame : to_hex(frame);
    };
    if (options.lines) {
        LineReader reader(options.file, max_message_bytes, true);
        return convert_lines(reader, [&](auto line) {
            return as_line(encode(*model, line, context, options.frame));
        });
    }
    const Bytes frame =
        encode(*model, read_file(options.file, max_message_bytes), context, options.frame);
    write_output(options.frame.armor || output_is_terminal() ? as_line(frame) + '\n' : frame);
}

} // namespace

void add_encode(CLI::App& app)
{
    const auto options = std::make_shared<EncodeOptions>();
    CLI::App& command = *app.add_subcommand("encode", "Turn a message into a frame");
    add_model_option(command, options->model);
    add_coding_options(command, *options,
                       "Give frames their length and a check; any decoder reads them");
    command.footer("Without --lines the input's exact bytes are one message, and the frame is\n"
                   "binary (hex on a terminal).\n\n"
                   "Examples:\n"
                   "  nlc encode message.txt > frame.bin\n"
                   "  nlc encode --context blank-form.txt filled-form.txt > frame.bin\n"
                   "  tail -f outbox.txt | nlc encode --lines --seal --armor");
    command.callback([options] { run_encode(*options); });
}

} // namespace nlc::command
