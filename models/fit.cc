// Completes a network with counts and a gate: the last step of the recipes of english and gpt2.

#include "codecs/predictive/capitals.h"
#include "codecs/predictive/training/count_builder.h"
#include "codecs/predictive/training/gate_trainer.h"
#include "codecs/predictive/training/pretrained.h"
#include "disguise.h"
#include "model/model_file.h"
#include <nlc/text_file.h>
#include <nlc/train.h>

#include <fmt/core.h>

#include <algorithm>

namespace {

using namespace nlc;
using namespace nlc::predictive;

struct Recipe {
    std::string_view lead;
    std::string_view priming;
    std::uint32_t odds;
    std::size_t longest_context;
    std::size_t table_bytes;
    /// The share of the held-back lines that the gate is fitted on.
    double gate_share;
};

// With its network, english just stays under 16 MB.
constexpr Recipe english_recipe{" ", "", 1, 4, 11'700'000, 1};
// GPT-2 reads a message as a new line of a text. Odds of 3 to 1 favour it over its companion.
constexpr Recipe gpt2_recipe{"", "\n", 3, 3, 3'000'000, 0.25};

/// As in english/data.py, which keeps the same lines from the network.
std::size_t held_back(const TrainingText& text)
{
    return std::min<std::size_t>(500, text.lines.size() * 8 / 100);
}

Bytes count_pieces(const Predictor& predictor, const std::vector<TrainingText>& texts,
                   const Recipe& recipe)
{
    CountBuilder builder(predictor.vocabulary.end(), 1, recipe.longest_context);
    for (const TrainingText& text : texts)
        for (std::size_t i = 0; i < text.lines.size() - held_back(text); ++i)
            builder.add(predictor.vocabulary.split(std::string(recipe.lead) + text.lines[i]),
                        text.weight);
    return builder.build(recipe.table_bytes);
}

Bytes fit_gate(const Predictor& predictor, const std::vector<TrainingText>& texts, double share)
{
    constexpr std::size_t lines_per_disguise = 14;
    GateTrainer trainer(predictor.experts());
    std::mt19937 random(1);
    for (const TrainingText& text : texts) {
        const double part = share * std::min(1.0, text.weight);
        const auto count = static_cast<std::size_t>(part * static_cast<double>(held_back(text)));
        for (std::size_t i = 0; i < count; ++i) {
            const std::string& line = text.lines[text.lines.size() - 1 - i];
            trainer.observe(predictor, render(predictor, line));
            if (i % lines_per_disguise == 0)
                trainer.observe(predictor, render(predictor, disguise(line, random)));
        }
    }
    fmt::print(stderr, "fitting the gate on {} pieces\n", trainer.samples());
    return trainer.fit(nullptr);
}

void run(const std::vector<std::string>& arguments)
{
    if (arguments.size() != 5 || (arguments[0] != "english" && arguments[0] != "gpt2"))
        throw InputError("usage: nlc-fit english|gpt2 CHECKPOINT MIX CORPUS OUTPUT");
    const bool is_english = arguments[0] == "english";
    const Recipe& recipe = is_english ? english_recipe : gpt2_recipe;
    const Checkpoint checkpoint = read_checkpoint(arguments[1], {});
    const std::vector<TrainingText> texts = read_mix(arguments[2], arguments[3]);

    const Bytes no_counts = CountBuilder(0, 1, 1).build(1);
    PredictorParts parts;
    parts.odds = recipe.odds;
    parts.lead = recipe.lead;
    parts.priming = recipe.priming;
    parts.vocabulary = checkpoint.vocabulary;
    parts.network = checkpoint.network;
    parts.tables = {no_counts};
    const Bytes table = count_pieces(Predictor(parts), texts, recipe);
    parts.tables = {table};
    const Bytes gate = fit_gate(Predictor(parts), texts, recipe.gate_share);
    parts.gate = gate;
    write_file(arguments[4], is_english ? pack_model("predictive", write_parts({parts}))
                                        : pack_model("fit", write_fit(parts)));
}

} // namespace

int main(int argc, char** argv)
{
    try {
        run({argv + 1, argv + argc});
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "nlc-fit: %s\n", error.what());
        return 1;
    }
}
