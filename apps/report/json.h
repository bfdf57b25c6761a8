#pragma once

#include <nlc/measure.h>

#include <nlohmann/json.hpp>

namespace nlc::reports {

/// How many of the best and of the worst lines a report shows.
inline constexpr std::size_t extreme_lines = 5;

nlohmann::json measurement_json(const Model& model, const Measurement& measurement);

/// ASCII only, so that it is safe on a terminal.
std::string serialised(const nlohmann::json& value);

} // namespace nlc::reports
