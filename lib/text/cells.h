#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nlc {

/// The cells of a spreadsheet's row that are not empty, without their quotes or the spaces around
/// them. There are none if a quote is left open.
std::vector<std::string> filled_cells(std::string_view row, char separator);

} // namespace nlc
