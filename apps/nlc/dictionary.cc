#include "commands.h"
#include "output_file.h"

#include <nlc/model.h>
#include <nlc/text_file.h>

namespace nlc::command {

void add_dictionary(CLI::App& app)
{
    const auto model = std::make_shared<std::string>();
    const auto output = std::make_shared<std::string>();
    CLI::App& command =
        *app.add_subcommand("dictionary", "Write a varbyte dictionary or a wordcode word list");
    command.add_option("M", *model, "A model's name or file")->required();
    command.add_option("-o,--output", *output, "The file to write")->required();
    command.footer("`nlc train --dictionary` and `--wordlist` read these files.\n\n"
                   "Example:\n  nlc dictionary varbyte -o terms.bin");
    command.callback([model, output] {
        // A shipped model's name is looked up, even where a file has that name too.
        check_output(*output, {is_shipped_name(*model) ? "" : *model});
        write_file(*output, load_model(*model)->dictionary());
    });
}

} // namespace nlc::command
