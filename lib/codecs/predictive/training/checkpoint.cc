#include "codecs/predictive/training/checkpoint.h"

#include "codecs/codec.h"
#include "codecs/predictive/network.h"
#include "codecs/predictive/training/json_object.h"
#include "codecs/predictive/training/quantise.h"
#include "codecs/predictive/training/safetensors.h"
#include "text/files.h"
#include "text/utf8.h"
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/core.h>

#include <cmath>

namespace nlc::predictive {
namespace {

// Messages are short, and a longer window costs memory and time in its square.
constexpr std::size_t widest_window = 256;
constexpr std::size_t most_weights = 1'900'000'000;
constexpr std::size_t max_json_bytes = 16 << 20;

Dimensions read_config(ByteView text)
{
    const nlohmann::json config = parse_object(text, "config.json");
    const nlohmann::json required = {{"model_type", "gpt2"},
                                     {"activation_function", "gelu_new"},
                                     {"layer_norm_epsilon", 1e-5},
                                     {"scale_attn_weights", true},
                                     {"scale_attn_by_inverse_layer_idx", false},
                                     {"tie_word_embeddings", true}};
    for (const auto& [key, value] : required.items())
        if (config.contains(key) && config[key] != value)
            throw FormatError(
                fmt::format("it is not GPT-2's architecture: {} must be {}", key, value.dump()));
    const auto size = [&](const char* key) -> std::size_t {
        if (!config.contains(key) || !config[key].is_number_unsigned())
            throw FormatError(fmt::format("config.json has no whole number {}", key));
        return config[key];
    };
    const bool has_inner = config.contains("n_inner") && !config["n_inner"].is_null();
    return {size("vocab_size"), size("n_positions"),
            size("n_embd"),     has_inner ? size("n_inner") : 4 * size("n_embd"),
            size("n_layer"),    size("n_head")};
}

Dimensions usable_size(Dimensions size)
{
    require_format(size.window <= 1 << 16, "config.json has too many positions");
    size.window = std::min(size.window, widest_window);
    size.validate();
    require_format(size.weights() <= most_weights, "it has more than 1.9 billion weights");
    return size;
}

/// vocab.json spells visible bytes as themselves, and the others from U+0100 on, in order.
std::string bytes_of_token(std::string_view token)
{
    std::string bytes;
    while (!token.empty()) {
        const auto [code, size] = utf8::first_character(token);
        require_format(size > 0 && code <= 0x143, "vocab.json is not a byte-level vocabulary");
        const char32_t byte = code < 0x100    ? code
                              : code <= 0x120 ? code - 0x100
                              : code < 0x143  ? code - 0x121 + 0x7F
                                              : 0xAD;
        bytes.push_back(static_cast<char>(byte));
        token.remove_prefix(size);
    }
    return bytes;
}

Bytes convert_vocabulary(ByteView text, std::size_t pieces)
{
    const nlohmann::json tokens = parse_object(text, "vocab.json");
    if (tokens.size() != pieces)
        throw FormatError(fmt::format("vocab.json has {} pieces, but config.json says {}",
                                      tokens.size(), pieces));
    std::vector<std::string> texts(pieces);
    for (const auto& [token, id] : tokens.items()) {
        require_format(id.is_number_unsigned() && id.get<std::size_t>() < pieces,
                       "vocab.json has an ID that is out of range");
        texts[id.get<std::size_t>()] = token == "<|endoftext|>" ? "" : bytes_of_token(token);
    }
    Bytes stored = Vocabulary::write(texts);
    static_cast<void>(Vocabulary(stored));
    return stored;
}

class NetworkConverter {
public:
    NetworkConverter(Safetensors& tensors, const Dimensions& size) : tensors_(tensors), size_(size)
    {
    }

    Bytes run(std::size_t stored_positions, const Progress& progress)
    {
        for (const std::size_t value :
             {size_.pieces, size_.window, size_.width, size_.inner, size_.layers, size_.heads})
            writer_.varint(value);
        write_ends(stored_positions);
        for (std::size_t layer = 0; layer < size_.layers; ++layer) {
            report(progress, "quantising",
                   static_cast<double>(layer + 1) / static_cast<double>(size_.layers + 1));
            write_layer(fmt::format("h.{}.", layer));
        }
        return writer_.finish();
    }

private:
    /// A few of GPT-2's final activations are hundreds of times the others, and would magnify
    /// the embedding's rounding errors. So each of its columns is centred, which shifts all
    /// logits alike, and scaled to one size; the positions and the last norm make up for it.
    void write_ends(std::size_t stored_positions)
    {
        const std::size_t width = size_.width;
        const std::vector<float> table = tensors_.read("wte.weight", {size_.pieces, width});
        std::vector<float> positions = tensors_.read("wpe.weight", {stored_positions, width});
        std::vector<float> gains = tensors_.read("ln_f.weight", {width});
        std::vector<float> biases = tensors_.read("ln_f.bias", {width});
        positions.resize(size_.window * width);
        Matrix embedding(width, size_.pieces);
        if (tensors_.has("output_bias"))
            embedding.biases = tensors_.read("output_bias", {size_.pieces});

        std::vector<float> column_gains(width);
        const auto pieces = static_cast<double>(size_.pieces);
        for (std::size_t i = 0; i < width; ++i) {
            double sum = 0, squares = 0;
            for (std::size_t piece = 0; piece < size_.pieces; ++piece) {
                const double value = embedding.at(i, piece) = table[piece * width + i];
                sum += value;
                squares += value * value;
            }
            const auto mean = static_cast<float>(sum / pieces);
            const double variance = std::max(1e-6, squares / pieces - double{mean} * mean);
            // Columns end up with a deviation of 1/8, like the other matrices.
            column_gains[i] = static_cast<float>(8 * std::sqrt(variance));
            for (std::size_t piece = 0; piece < size_.pieces; ++piece)
                embedding.at(i, piece) = (embedding.at(i, piece) - mean) / column_gains[i];
            for (std::size_t position = 0; position < size_.window; ++position)
                positions[position * width + i] += mean;
            gains[i] *= column_gains[i];
            biases[i] *= column_gains[i];
        }
        write_linear(writer_, embedding);
        for (const auto* values : {&column_gains, &positions, &gains, &biases})
            write_fixed(writer_, *values);
    }

    Matrix matrix(const std::string& name, std::size_t inputs, std::size_t outputs)
    {
        std::vector<float> weights = tensors_.read(name + ".weight", {inputs, outputs});
        Matrix result(inputs, outputs);
        result.weights = std::move(weights);
        result.biases = tensors_.read(name + ".bias", {outputs});
        return result;
    }

    void write_norm(const std::string& name)
    {
        write_fixed(writer_, tensors_.read(name + ".weight", {size_.width}));
        write_fixed(writer_, tensors_.read(name + ".bias", {size_.width}));
    }

    void write_layer(const std::string& layer)
    {
        const std::size_t width = size_.width;
        write_norm(layer + "ln_1");
        Matrix attention = matrix(layer + "attn.c_attn", width, 3 * width);
        const std::size_t head_size = width / size_.heads;
        const float divisor = std::sqrt(static_cast<float>(head_size));
        for (std::size_t query = 0; query < width; ++query) {
            attention.biases[query] /= divisor;
            for (std::size_t input = 0; input < width; ++input)
                attention.at(input, query) /= divisor;
        }
        write_linear(writer_, attention);
        write_linear(writer_, matrix(layer + "attn.c_proj", width, width));
        write_norm(layer + "ln_2");
        write_linear(writer_, matrix(layer + "mlp.c_fc", width, size_.inner));
        write_linear(writer_, matrix(layer + "mlp.c_proj", size_.inner, width));
    }

    Safetensors& tensors_;
    Dimensions size_;
    ByteWriter writer_;
};

} // namespace

Checkpoint convert_checkpoint(ByteView config, ByteView vocabulary, std::istream& tensors,
                              const Progress& progress)
{
    const Dimensions stored = read_config(config);
    const Dimensions size = usable_size(stored);
    Safetensors file(tensors);
    return {convert_vocabulary(vocabulary, size.pieces),
            NetworkConverter(file, size).run(stored.window, progress)};
}

Checkpoint read_checkpoint(const std::filesystem::path& folder, const Progress& progress)
{
    const Bytes config = read_file(folder / "config.json", max_json_bytes);
    const Bytes vocabulary = read_file(folder / "vocab.json", max_json_bytes);
    std::ifstream tensors;
    try {
        return convert_checkpoint(config, vocabulary,
                                  open_input(folder / "model.safetensors", tensors), progress);
    } catch (const FormatError& error) {
        throw InputError(
            fmt::format("cannot import {}: {}", printable(folder.string()), error.what()));
    }
}

void check_description(const std::filesystem::path& folder, std::string_view name)
{
    const Bytes config = read_file(folder / "config.json", max_json_bytes);
    const Bytes vocabulary = read_file(folder / "vocab.json", max_json_bytes);
    try {
        convert_vocabulary(vocabulary, usable_size(read_config(config)).pieces);
    } catch (const FormatError& error) {
        throw InputError(fmt::format("cannot import {}: {}", printable(name), error.what()));
    }
}

} // namespace nlc::predictive
