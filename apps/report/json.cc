#include "json.h"

namespace nlc::reports {

nlohmann::json measurement_json(const Model& model, const Measurement& measurement)
{
    const auto& lines = measurement.lines;
    auto best = nlohmann::json::array();
    auto worst = nlohmann::json::array();
    for (std::size_t i = 0; i < std::min(extreme_lines, lines.size()); ++i) {
        const LineScore& poor = lines[lines.size() - 1 - i];
        best.push_back({{"text", lines[i].text}, {"ratio", lines[i].ratio}});
        worst.push_back({{"text", poor.text}, {"ratio", poor.ratio}});
    }
    const auto& [lowest, q1, median, q3, highest] = measurement.quartiles;
    return {{"model", model.name()},
            {"lines", lines.size()},
            {"text_bytes", measurement.text_bytes},
            {"frame_bytes", measurement.frame_bytes},
            {"ratio", measurement.ratio},
            {"sentence_test", measurement.sentence_test},
            {"quartiles",
             {{"min", lowest}, {"q1", q1}, {"median", median}, {"q3", q3}, {"max", highest}}},
            {"best", best},
            {"worst", worst},
            {"encode_seconds", measurement.encode_seconds},
            {"decode_seconds", measurement.decode_seconds}};
}

std::string serialised(const nlohmann::json& value)
{
    return value.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

} // namespace nlc::reports
