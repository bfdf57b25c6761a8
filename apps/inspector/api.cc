#include "api.h"

#include "json.h"

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/core.h>

#include <charconv>
#include <chrono>
#include <numeric>
#include <sstream>

namespace nlc::inspector {
namespace {

using nlohmann::json;

/// The upper half of a frame's first byte names `world`, and the lower half is payload.
bool is_half_byte_tag(std::uint8_t first_byte) { return first_byte >> 4 == 1; }

/// The bits before the payload. A context frame has its check among them.
int head_bits(ByteView frame)
{
    return needs_context(frame) ? 24 : is_half_byte_tag(frame.front()) ? 4 : 8;
}

std::string tags_of(const Model& model)
{
    const int tag = model.tag();
    return is_half_byte_tag(tag) ? fmt::format("{} to {}", tag, tag | 0xF) : std::to_string(tag);
}

void require_short(std::string_view text)
{
    if (text.size() > max_text_bytes)
        throw InputError(fmt::format("the inspector shows messages of up to {} bytes; use "
                                     "`nlc explain` for longer ones",
                                     max_text_bytes));
}

/// Counts at ranks that are evenly spaced on a logarithmic axis, with the share of text so far.
json zipf_curve(const std::vector<double>& counts)
{
    const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
    json points = json::array();
    double sum = 0;
    for (std::size_t rank = 1, next = 1; rank <= counts.size() && counts[rank - 1] > 0; ++rank) {
        sum += counts[rank - 1];
        if (rank == next || rank == counts.size()) {
            points.push_back({rank, counts[rank - 1], sum / total});
            next += 1 + rank / 12;
        }
    }
    return points;
}

json lexeme_json(const Lexeme& lexeme)
{
    json value{{"text", printable(lexeme.text)},
               {"hex", to_hex(lexeme.text)},
               {"kind", lexeme.kind},
               {"bits", lexeme.bits},
               {"space", lexeme.implied_space},
               {"assignment", lexeme.assignment},
               {"id", lexeme.id},
               {"alternatives", json::array()}};
    if (lexeme.rank)
        value["rank"] = *lexeme.rank;
    if (lexeme.ratio_rank)
        value["ratio_rank"] = *lexeme.ratio_rank;
    if (lexeme.probability)
        value["probability"] = *lexeme.probability;
    for (const auto& [text, probability] : lexeme.alternatives)
        value["alternatives"].push_back({{"text", printable(text)}, {"probability", probability}});
    return value;
}

/// The page shows a stream with spaces, bars and a hyphen between its fields.
Bytes from_bits(std::string_view bits)
{
    Bytes bytes;
    std::size_t count = 0;
    for (const char c : bits) {
        if (std::string_view(" \t\r\n|-+_").find(c) != std::string_view::npos)
            continue;
        if (c != '0' && c != '1')
            throw InputError(fmt::format("'{}' is not a bit", printable({&c, 1})));
        if (count++ % 8 == 0)
            bytes.push_back(0);
        bytes.back() = static_cast<char>(bytes.back() << 1 | (c == '1'));
    }
    if (count % 8 != 0)
        throw InputError(fmt::format("a frame is whole bytes, and these are {} bits", count));
    return bytes;
}

/// As many of `lines` as `model` codes in about a quarter of a minute.
void keep_what_time_allows(const Model& model, std::vector<std::string>& lines)
{
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::seconds allowed(15);
    const std::string probe = "This sentence shows how fast the model is on this computer.";
    const auto start = Clock::now();
    nlc::encode(model, probe);
    std::size_t budget = probe.size() * (allowed / (Clock::now() - start + Clock::duration(1)));
    std::size_t kept = 0;
    for (budget = std::max(budget, max_text_bytes);
         kept < lines.size() && lines[kept].size() <= budget;)
        budget -= lines[kept++].size();
    lines.resize(std::max<std::size_t>(kept, !lines.empty()));
}

} // namespace

Api::Api(const std::vector<std::string>& files)
{
    const auto add = [this](const ModelPtr& model) {
        const auto same = [&](const ModelPtr& other) { return other->name() == model->name(); };
        if (std::none_of(models_.begin(), models_.end(), same))
            models_.push_back(model);
    };
    for (const std::string& file : files)
        add(load_model(file));
    add(load_model("world"));
    for (const std::string& name : model_names()) {
        try {
            add(load_model(name));
        } catch (const ModelError& error) {
            fmt::print(stderr, "nlc: {}\n", error.what());
        }
    }
}

const ModelPtr& Api::find(const std::string& name) const
{
    for (const ModelPtr& model : models_)
        if (model->name() == name)
            return model;
    throw InputError("the inspector has no such model");
}

Input Api::input_of(std::string_view body, std::string_view context_bytes) const
{
    std::size_t size = 0;
    const char* end = context_bytes.data() + context_bytes.size();
    const std::from_chars_result read = std::from_chars(context_bytes.data(), end, size);
    if (!context_bytes.empty() && (read.ec != std::errc() || read.ptr != end || size > body.size()))
        throw InputError("context_bytes must be a count of the body's first bytes");
    const std::lock_guard lock(mutex_);
    if (last_context_.text() != body.substr(0, size))
        last_context_ = Context(std::string(body.substr(0, size)));
    return {body.substr(size), last_context_};
}

json Api::models() const
{
    json list = json::array();
    for (const ModelPtr& model : models_) {
        const Statistics statistics = model->statistics();
        json facts = json::array();
        const auto add = [&](const std::string& name, const std::string& value) {
            facts.push_back(json::array({name, printable(value)}));
        };
        add("codec", model->codec_name());
        add("tag", tags_of(*model));
        add("fingerprint", fmt::format("{:016x}", model->fingerprint()));
        add("file", fmt::format("{} bytes", model->file().size()));
        for (const auto& [name, value] : statistics.facts)
            add(name, value);
        list.push_back({{"name", model->name()},
                        {"facts", facts},
                        {"scheme", statistics.scheme},
                        {"zipf", zipf_curve(statistics.counts)}});
    }
    return {{"models", list}, {"max_file_bytes", max_file_bytes}};
}

json Api::encode(const std::string& name, const Input& input) const
{
    const auto& [text, context] = input;
    require_short(text);
    const ModelPtr& model = find(name);
    json lexemes = json::array();
    for (const Lexeme& lexeme : explain(*model, text, context))
        lexemes.push_back(lexeme_json(lexeme));
    const Bytes frame = nlc::encode(*model, text, context);
    return {{"lexemes", lexemes},
            {"text_bytes", text.size()},
            {"frame", to_hex(frame)},
            {"tag_bits", head_bits(frame)},
            {"needs_context", needs_context(frame)},
            {"payload", to_hex(nlc::encode(*model, text, {false, true}))},
            {"decoded", Decoder({model}).decode(frame, context).text}};
}

json Api::compare(const Input& input) const
{
    const auto& [text, context] = input;
    require_short(text);
    json sizes = json::array();
    for (const ModelPtr& model : models_)
        sizes.push_back(
            {{"name", model->name()}, {"bytes", nlc::encode(*model, text, context).size()}});
    return {{"text_bytes", text.size()}, {"sizes", sizes}};
}

json Api::decode(const std::string& name, const Input& pasted, bool bits, bool bare) const
{
    const Bytes frame = bits ? from_bits(pasted.text) : from_hex(pasted.text);
    require_short(frame);
    // Of two models with one tag, the chosen one goes first.
    std::vector<ModelPtr> models{find(name)};
    for (const ModelPtr& model : models_) {
        const auto has_its_tag = [&](const ModelPtr& other) {
            return other->tag() == model->tag();
        };
        if (std::none_of(models.begin(), models.end(), has_its_tag))
            models.push_back(model);
    }
    const Decoder decoder(models, {false, bare});
    const Decoded decoded = bare ? decoder.decode(frame) : decoder.decode(frame, pasted.context);
    return {{"text", printable(decoded.text)},
            {"model", decoded.model ? decoded.model->name() : "no model"}};
}

json Api::sentence_test(const std::string& name, const std::string& file) const
{
    std::istringstream input(file);
    LineReader reader(input, "the file", max_text_bytes);
    std::vector<std::string> lines;
    while (auto line = reader.next())
        lines.push_back(std::move(*line));
    const std::size_t all_lines = lines.size();
    const ModelPtr& model = find(name);
    keep_what_time_allows(*model, lines);
    const Measurement measurement = measure(model, lines, false);
    json result = reports::measurement_json(*model, measurement);
    result["lines_in_file"] = all_lines;
    for (const LineScore& line : measurement.lines)
        result["ratios"].push_back(line.ratio);
    return result;
}

} // namespace nlc::inspector
