#include "text/cells.h"

#include <algorithm>
#include <optional>

namespace nlc {
namespace {

void skip_spaces(std::string_view& row)
{
    row.remove_prefix(std::min(row.find_first_not_of(' '), row.size()));
}

/// Takes a cell that starts with a quote off `row`. Within it, two quotes stand for one.
std::optional<std::string> take_quoted_cell(std::string_view& row)
{
    std::string cell;
    for (;;) {
        const std::size_t closing = row.find('"', 1);
        if (closing == std::string_view::npos)
            return std::nullopt;
        cell += row.substr(1, closing - 1);
        row.remove_prefix(closing + 1);
        if (row.empty() || row.front() != '"')
            return cell;
        cell += '"';
    }
}

std::string take_plain_cell(std::string_view& row, char separator)
{
    const std::string_view cell = row.substr(0, row.find(separator));
    row.remove_prefix(cell.size());
    return std::string(cell.substr(0, cell.find_last_not_of(' ') + 1));
}

} // namespace

std::vector<std::string> filled_cells(std::string_view row, char separator)
{
    std::vector<std::string> cells;
    for (skip_spaces(row); !row.empty(); skip_spaces(row)) {
        std::optional<std::string> cell =
            row.front() == '"' ? take_quoted_cell(row) : take_plain_cell(row, separator);
        skip_spaces(row);
        if (!cell || (!row.empty() && row.front() != separator))
            return {};
        if (!cell->empty())
            cells.push_back(std::move(*cell));
        if (!row.empty())
            row.remove_prefix(1);
    }
    return cells;
}

} // namespace nlc
