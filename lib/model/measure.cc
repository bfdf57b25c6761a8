#include <nlc/measure.h>

#include "codecs/indexed/indexed.h"
#include "model/framing.h"
#include "model/message_limit.h"
#include "model/model_file.h"
#include <nlc/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace nlc {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start)
{
    return std::chrono::duration<double>(Clock::now() - start).count();
}

void summarise(Measurement& result)
{
    auto& lines = result.lines;
    std::stable_sort(lines.begin(), lines.end(),
                     [](const LineScore& a, const LineScore& b) { return a.ratio > b.ratio; });
    for (const LineScore& line : lines)
        result.sentence_test += line.ratio / static_cast<double>(lines.size());
    for (std::size_t quarter = 0; quarter <= 4; ++quarter) {
        const std::size_t place = (lines.size() - 1) * (4 - quarter);
        const double low = lines[place / 4].ratio;
        const double high = lines[(place + 3) / 4].ratio;
        result.quartiles[quarter] = low + (high - low) * static_cast<double>(place % 4) / 4;
    }
    result.ratio = static_cast<double>(result.text_bytes) / static_cast<double>(result.frame_bytes);
}

} // namespace

Measurement measure(const ModelPtr& model, const std::vector<std::string>& lines, bool verify)
{
    if (lines.empty())
        throw InputError("there is no text to measure: the input is empty");
    Measurement result;
    std::vector<Bytes> frames;
    std::vector<std::size_t> bits;
    auto start = Clock::now();
    for (const std::string& line : lines) {
        require_message_limit(line);
        const Bits payload = codec_for(*model, {}).encode(line, {});
        frames.push_back(frame_payload(*model, line, payload.bytes, {}));
        bits.push_back(std::max<std::size_t>(payload.count, 1));
    }
    result.encode_seconds = seconds_since(start);

    if (verify) {
        const Decoder decoder({model});
        start = Clock::now();
        for (std::size_t i = 0; i < lines.size(); ++i)
            if (decoder.decode(frames[i]).text != lines[i])
                throw Error("this line did not come back; please report it: " +
                            printable(lines[i]));
        result.decode_seconds = seconds_since(start);
    }
    for (std::size_t i = 0; i < lines.size(); ++i) {
        result.text_bytes += lines[i].size();
        result.frame_bytes += frames[i].size();
        result.lines.push_back(
            {lines[i], 8.0 * static_cast<double>(lines[i].size()) / static_cast<double>(bits[i])});
    }
    summarise(result);
    return result;
}

std::vector<SweepRow> sweep(const Model& model)
{
    if (model.codec_name() != "indexed")
        throw ModelError(fmt::format("{} is a {} model; a sweep needs an indexed one, like web15",
                                     printable(model.name()), model.codec_name()));
    return indexed::sweep(codec_data(model.file()));
}

} // namespace nlc
