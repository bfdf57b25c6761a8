#pragma once

#include "codecs/predictive/training/checkpoint.h"
#include "coding/bytes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>
#include <map>
#include <random>
#include <sstream>

namespace nlc::test {

/// The files of a very small GPT-2 with random weights.
class TinyCheckpoint {
public:
    static constexpr std::size_t pieces = 261, window = 12, width = 16, layers = 2, heads = 2;

    TinyCheckpoint()
    {
        add("wte.weight", {pieces, width});
        add("wpe.weight", {window, width});
        add_norm("ln_f");
        for (std::size_t layer = 0; layer < layers; ++layer) {
            const std::string prefix = fmt::format("h.{}.", layer);
            add_norm(prefix + "ln_1");
            add_norm(prefix + "ln_2");
            add_linear(prefix + "attn.c_attn", width, 3 * width);
            add_linear(prefix + "attn.c_proj", width, width);
            add_linear(prefix + "mlp.c_fc", width, 4 * width);
            add_linear(prefix + "mlp.c_proj", 4 * width, width);
        }
    }

    static std::string config()
    {
        return fmt::format(
            R"({{"vocab_size":{},"n_positions":{},"n_embd":{},"n_layer":{},"n_head":{}}})", pieces,
            window, width, layers, heads);
    }

    /// Each byte under its own number, then "he", " t", " the" and "th", then the end.
    static std::string vocabulary()
    {
        std::string json = "{";
        int moved = 0x100;
        for (int byte = 0; byte < 256; ++byte) {
            const bool visible = (byte > 32 && byte < 127) || (byte > 160 && byte != 173);
            json += fmt::format(R"("\u{:04x}":{},)", visible ? byte : moved++, byte);
        }
        return json + R"("he":256,"\u0120t":257,"\u0120the":258,"th":259,"<|endoftext|>":260})";
    }

    Bytes safetensors() const
    {
        ByteWriter file;
        file.fixed<std::uint64_t>(header_.size() + 1);
        file.raw(header_ + "}");
        file.raw(data_);
        return file.finish();
    }

    predictive::Checkpoint converted() const
    {
        std::istringstream file(safetensors());
        return predictive::convert_checkpoint(config(), vocabulary(), file, {});
    }

    std::map<std::string, std::vector<float>> tensors;

private:
    void add(const std::string& name, const std::vector<std::size_t>& shape, float centre = 0)
    {
        std::vector<float>& values = tensors[name];
        values.resize(shape[0] * (shape.size() > 1 ? shape[1] : 1));
        for (float& value : values)
            value = centre + static_cast<float>(random_() % 1001) / 1000 - 0.5F;
        const std::size_t start = data_.size();
        data_.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float));
        header_ += fmt::format(R"({}"{}":{{"dtype":"F32","shape":[{}],"data_offsets":[{},{}]}})",
                               header_.empty() ? '{' : ',', name, fmt::join(shape, ","), start,
                               data_.size());
    }

    void add_norm(const std::string& name)
    {
        add(name + ".weight", {width}, 1);
        add(name + ".bias", {width});
    }

    void add_linear(const std::string& name, std::size_t inputs, std::size_t outputs)
    {
        add(name + ".weight", {inputs, outputs});
        add(name + ".bias", {outputs});
    }

    std::mt19937 random_{8};
    std::string header_;
    Bytes data_;
};

} // namespace nlc::test
