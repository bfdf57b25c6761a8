#include "options.h"

#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc::command {
namespace {

std::string label_of(const Lexeme& lexeme)
{
    std::string text = "(" + printable(lexeme.text) + ")";
    if (lexeme.kind == "lexeme")
        return text;
    return "[" + printable(lexeme.kind) + "]" + (lexeme.text.empty() ? "" : " " + text);
}

void run_explain(const std::string& model_name, const std::string& text, const Context& context)
{
    const ModelPtr model = load_model(model_name);
    const std::vector<Lexeme> lexemes = explain(*model, text, context);
    const bool predicts = !lexemes.empty() && lexemes.front().probability;
    if (predicts)
        fmt::print("{:>11} {:>7}  {}\n", "probability", "bits", "lexeme");
    else
        fmt::print("{:>6}  {:<12} {:<20} {:>4}  {}\n", "rank", "assignment", "ID", "bits",
                   "lexeme");
    double bits = 0;
    for (const Lexeme& lexeme : lexemes) {
        bits += lexeme.bits;
        if (predicts)
            fmt::print("{:>11.4g} {:>7.2f}  {}\n", lexeme.probability.value_or(0), lexeme.bits,
                       label_of(lexeme));
        else
            fmt::print("{:>6}  {:<12} {:<20} {:>4}  {}\n",
                       lexeme.rank ? std::to_string(*lexeme.rank) : "-", lexeme.assignment,
                       lexeme.id, lexeme.bits, label_of(lexeme));
    }
    const Bytes frame = encode(*model, text, context);
    const char* note = needs_context(frame)     ? ", with the context's tag and check"
                       : frame[0] == 0          ? ", sent as they are"
                       : context.text().empty() ? ""
                                                : "; the context does not help";
    fmt::print("\n{}: {} bits of text in {:.{}f} bits; the frame has {} bytes for {}{}\n{}\n",
               printable(model->name()), 8 * text.size(), bits, predicts ? 1 : 0, frame.size(),
               text.size(), note, to_hex(frame));
}

} // namespace

void add_explain(CLI::App& app)
{
    const auto model = std::make_shared<std::string>();
    const auto text = std::make_shared<std::string>();
    const auto context_file = std::make_shared<std::optional<std::string>>();
    CLI::App& command = *app.add_subcommand("explain", "Show what each lexeme of a message costs");
    add_model_option(command, *model);
    add_context_option(command, *context_file);
    command.add_option("TEXT", *text, "The message")->required();
    command.footer("Example:\n  nlc explain --model web15 'It said, \"Hello World!\"'");
    command.callback([=] { run_explain(*model, *text, read_context(*context_file)); });
}

} // namespace nlc::command
