#include "console.h"
#include "live_input.h"
#include "options.h"

#include <nlc/error.h>
#include <nlc/frame_cutter.h>
#include <nlc/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace nlc::command {
namespace {

struct DecodeOptions : CodingOptions {
    std::vector<std::string> models;
    std::size_t max_text = max_message_bytes;
    bool stream = false;
};

struct Printer {
    std::string shown_text(ByteView frame) const
    {
        const std::string text = decoder.decode(frame, context).text;
        return output_is_terminal() ? printable(text) : text;
    }

    Decoder decoder;
    Context context;
};

void decode_lines(const Printer& printer, const DecodeOptions& options)
{
    constexpr std::size_t characters_per_byte = sizeof "0x00, ";
    const bool frames_may_be_empty = options.frame.bare && !options.frame.check;
    LineReader reader(options.file, characters_per_byte * max_frame_bytes, frames_may_be_empty);
    convert_lines(reader, [&](std::string_view line) -> std::optional<std::string> {
        if (!frames_may_be_empty && line.find_first_not_of(" \t") == std::string_view::npos)
            return std::nullopt;
        return printer.shown_text(options.frame.armor ? Bytes(line) : from_hex(line));
    });
}

/// Armor passes through editors, so it may come with a byte-order mark or as UTF-16.
std::string read_armor(const std::string& path)
{
    Bytes content = read_file(path, 2 * max_armor_bytes);
    for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"})
        if (content.compare(0, mark.size(), mark) == 0)
            content.erase(0, mark.size());
    content.erase(std::remove(content.begin(), content.end(), '\0'), content.end());
    return content;
}

/// Prints the text of each frame that is ready. False if any part gave none.
bool print_parts(FrameCutter& cutter, const Printer& printer)
{
    bool all_well = true;
    while (const std::optional<FrameCutter::Part> part = cutter.next()) {
        try {
            if (!part->is_frame)
                throw DecodeError(fmt::format("skipped {} byte(s); {}", part->bytes.size(),
                                              FrameCutter::skipped_cause));
            write_output(printer.shown_text(part->bytes) + '\n');
        } catch (const DecodeError& error) {
            complain(error.what());
            all_well = false;
        }
        flush_output();
    }
    return all_well;
}

void decode_stream(const Printer& printer, FrameCutter& cutter, LiveInput& input)
{
    bool all_well = true;
    for (bool ended = false; !ended;) {
        const auto now = std::chrono::steady_clock::now();
        if (!input.is_ready_by(now) && cutter.is_held_up() &&
            !input.is_ready_by(cutter.deadline(now))) {
            cutter.skip_to_whole_frame();
        } else if (const Bytes bytes = input.read(); !bytes.empty()) {
            cutter.push(bytes);
        } else {
            cutter.finish();
            ended = true;
        }
        all_well &= print_parts(cutter, printer);
    }
    if (!all_well)
        throw CLI::RuntimeError();
}

void run_decode(const DecodeOptions& options)
{
    std::vector<ModelPtr> models(options.models.size());
    std::transform(options.models.begin(), options.models.end(), models.begin(), load_model);
    const Printer printer{Decoder(models, options.frame, options.max_text), read_context(options)};
    if (options.lines)
        return decode_lines(printer, options);
    if (options.stream) {
        FrameCutter cutter(models);
        LiveInput input(options.file);
        return decode_stream(printer, cutter, input);
    }
    const Bytes frame =
        options.frame.armor ? read_armor(options.file) : read_file(options.file, max_frame_bytes);
    write_output(printer.shown_text(frame));
    if (output_is_terminal())
        write_output("\n");
}

} // namespace

void add_decode(CLI::App& app)
{
    const auto options = std::make_shared<DecodeOptions>();
    CLI::App& command = *app.add_subcommand("decode", "Turn a frame back into its message");
    command
        .add_option("-m,--model", options->models,
                    "A model of your own, or the model of bare frames; may be repeated")
        ->type_name("M")
        ->allow_extra_args(false);
    add_coding_options(command, *options, "Take sealed frames only");
    command
        .add_flag("--stream", options->stream,
                  "Cut sealed frames out of the input as it comes, and print a line for each")
        ->excludes("--lines", "--bare", "--armor");
    command.add_option("--max-text", options->max_text, "Refuse a frame with more bytes of text")
        ->type_name("N")
        ->check(CLI::Range(std::size_t{1}, max_message_bytes));
    command.footer("A frame's tag picks among the shipped models and those given.\n"
                   "On a terminal, control characters are shown as escapes.\n\n"
                   "Examples:\n"
                   "  nlc decode frame.bin\n"
                   "  nlc decode --lines --model ours.nlcm received.hex\n"
                   "  nlc decode --stream --max-text 500 capture.bin");
    command.callback([options] { run_decode(*options); });
}

} // namespace nlc::command
