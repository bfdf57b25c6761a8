#include <nlc/train.h>

#include "codecs/table.h"
#include "model/message_limit.h"
#include "model/mix.h"
#include "model/model_file.h"
#include <nlc/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace nlc {
namespace {

/// An adapted model keeps its base's codec, so that naming the base is enough.
const CodecEntry& codec_adapting(const Model& base, const CodecEntry& asked)
{
    const CodecEntry& own = *find_codec(base.codec_name());
    if (asked.base.empty() || own.base.empty())
        throw InputError("only a predictive or a routed model can be adapted, such as english or "
                         "world, and only by such a codec");
    return own;
}

} // namespace

std::vector<std::string> codec_names()
{
    std::vector<std::string> names;
    for (const CodecEntry& entry : codec_table())
        names.emplace_back(entry.name);
    return names;
}

std::string_view default_base(std::string_view codec)
{
    const CodecEntry* entry = find_codec(codec);
    return entry ? entry->base : std::string_view();
}

Bytes train(const std::vector<TrainingText>& texts, const TrainOptions& options)
{
    const CodecEntry* codec = find_codec(options.codec);
    if (!codec)
        throw InputError(fmt::format("there is no codec '{}'; the codecs are {}",
                                     printable(options.codec), fmt::join(codec_names(), ", ")));
    if (options.tag != 0 && (options.tag < first_user_tag || options.tag > 255))
        throw InputError("a user's model takes a tag from 128 to 255");
    bool has_text = false;
    for (const TrainingText& text : texts) {
        if (!is_weight(text.weight))
            throw InputError("a weight is a number from 0.001 to 1000");
        for (const std::string& line : text.lines) {
            require_message_limit(line);
            has_text = has_text || !line.empty();
        }
    }
    if (options.dictionary && !codec->takes_dictionary)
        throw InputError(fmt::format("the {} codec takes no dictionary", codec->name));
    if (!has_text && !options.dictionary)
        throw InputError("there is too little text to train on: the input is empty");
    const ModelPtr base =
        options.base || codec->base.empty() ? options.base : load_model(codec->base);
    if (base)
        codec = &codec_adapting(*base, *codec);
    const ByteView base_data = base ? codec_data(base->file()) : ByteView();
    const TrainingJob job{
        texts, options.indexing, options.scheme, options.dictionary, options.progress, base_data};
    return pack_model(codec->name, codec->train(job), options.tag);
}

std::vector<std::string> hold_back(std::vector<TrainingText>& texts)
{
    constexpr std::size_t least_lines = 20, least_bytes = 1000;
    // Enough for a steady figure; more would only take longer.
    constexpr std::size_t enough_bytes = 20'000;
    std::size_t lines = 0, bytes = 0;
    for (const TrainingText& text : texts) {
        lines += text.lines.size();
        for (const std::string& line : text.lines)
            bytes += line.size();
    }
    if (lines < least_lines || bytes < least_bytes)
        throw InputError(fmt::format("there is too little text to train on: {} lines and {} bytes, "
                                     "where it takes at least {} lines and {} bytes",
                                     lines, bytes, least_lines, least_bytes));
    const std::size_t stride = std::clamp<std::size_t>(bytes / enough_bytes, 10, lines);
    std::vector<std::string> held;
    std::size_t index = 0;
    for (TrainingText& text : texts) {
        std::vector<std::string> kept;
        for (std::string& line : text.lines)
            (++index % stride == 0 ? held : kept).push_back(std::move(line));
        text.lines = std::move(kept);
    }
    return held;
}

} // namespace nlc
