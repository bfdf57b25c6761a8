#include "model/mix.h"

#include "text/ascii.h"
#include "text/cells.h"
#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>
#include <nlc/train.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace nlc {
namespace {

// Commas come last, since they may be decimal marks in a list that has one of the others.
constexpr char mix_separators[] = {'\t', ';', ','};

struct MixEntry {
    std::string name;
    double weight;
};

bool holds_file(const std::filesystem::path& folder, const std::string& name)
{
    std::error_code ignored;
    return std::filesystem::exists(folder / name, ignored);
}

std::optional<double> parse_weight(std::string cell)
{
    std::replace(cell.begin(), cell.end(), ',', '.');
    double weight = 0;
    const char* end = cell.data() + cell.size();
    if (std::from_chars(cell.data(), end, weight).ptr != end || !is_weight(weight))
        return std::nullopt;
    return weight;
}

/// Such as "1,000".
bool may_group_thousands(std::string_view number)
{
    const std::size_t comma = number.find(',');
    return comma != std::string_view::npos && number.size() - comma == 4 && number[0] != '0';
}

/// A blank row, a comment, or Excel's note of its separator.
bool lists_nothing(std::string_view row)
{
    const std::size_t first = row.find_first_not_of("\t;,\" ");
    return first == std::string_view::npos || row[first] == '#' ||
           (row.size() == 5 && row.substr(0, 4) == "sep=");
}

bool is_heading(std::string_view row, const std::filesystem::path& folder)
{
    return std::any_of(std::begin(mix_separators), std::end(mix_separators), [&](char separator) {
        const std::vector<std::string> cells = filled_cells(row, separator);
        return cells.size() == 2 && !holds_file(folder, cells[0]) &&
               std::none_of(row.begin(), row.end(), ascii::is_digit);
    });
}

/// `name TAB weight` for a file that exists. Its name may hold what a spreadsheet would quote.
std::optional<MixEntry> literal_entry(const std::string& row, const std::filesystem::path& folder)
{
    const std::size_t tab = row.find('\t');
    if (tab == 0 || tab == std::string::npos || row.front() == '#' ||
        row.find(',', tab) != std::string::npos)
        return std::nullopt;
    const std::string name = row.substr(0, tab);
    const std::optional<double> weight = parse_weight(row.substr(tab + 1));
    if (!weight || !holds_file(folder, name))
        return std::nullopt;
    return MixEntry{name, *weight};
}

MixEntry spreadsheet_entry(std::string_view row, const std::string& position)
{
    for (const char separator : mix_separators) {
        const std::vector<std::string> cells = filled_cells(row, separator);
        const std::optional<double> weight =
            cells.size() == 2 ? parse_weight(cells[1]) : std::nullopt;
        if (!weight)
            continue;
        // Spreadsheets separate with semicolons where the comma is the decimal mark.
        if (separator != ';' && may_group_thousands(cells[1]))
            throw InputError(fmt::format("{}: the comma in {} may mark decimals or thousands; "
                                         "write a point, or leave it out",
                                         position, printable(cells[1])));
        return {cells[0], *weight};
    }
    throw InputError(position + ": expected a file's name, then a tab, comma or semicolon, and a "
                                "weight from 0.001 to 1000; start any other row with #");
}

} // namespace

std::vector<TrainingText> read_mix(const std::string& mix, const std::filesystem::path& folder,
                                   const Notice& notice)
{
    std::vector<TrainingText> texts;
    LineReader reader(mix);
    bool may_be_heading = true;
    while (const auto row = reader.next()) {
        std::optional<MixEntry> entry = literal_entry(*row, folder);
        if (!entry && lists_nothing(*row))
            continue;
        const bool heading = may_be_heading && is_heading(*row, folder);
        may_be_heading = false;
        if (heading)
            continue;
        if (!entry)
            entry = spreadsheet_entry(*row, reader.position());
        texts.push_back({read_training_file(folder / entry->name, notice), entry->weight});
    }
    return texts;
}

} // namespace nlc
