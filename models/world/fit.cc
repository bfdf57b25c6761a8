// Completes the network of world with counts and gates, adds english, and writes the model.

#include "codecs/predictive/training/checkpoint.h"
#include "codecs/predictive/training/count_builder.h"
#include "codecs/predictive/training/gate_trainer.h"
#include "codecs/routed/language.h"
#include "disguise.h"
#include "model/model_file.h"
#include <nlc/text_file.h>
#include <nlc/train.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <deque>
#include <map>

namespace {

using namespace nlc;
using namespace nlc::routed;
using predictive::CountBuilder;
using predictive::GateTrainer;
namespace fs = std::filesystem;

constexpr std::size_t longest_context = 4;
// About what it takes to keep every n-gram that came twice.
constexpr double table_bytes_a_piece = 0.8;
// The most for one language. With both networks, world then stays under 48 MB.
constexpr std::size_t most_table_bytes = 2'800'000;
// Text as typed may end after any word; a sentence seldom ends before its full stop.
constexpr std::array<int, casing_count> usual_slack_bits{8, 4, 4}, chat_slack_bits{8, 6, 6},
    english_slack_bits{5, 5, 5};
// For the gate, so that it learns what to do when a language's network and counts are lost.
constexpr std::size_t lines_per_disguise = 25, lines_per_foreign_line = 15;
// Generated lines repeat each other, so many would teach the gate to trust counts too far.
constexpr std::size_t most_generated_for_gate = 100;

/// How often a message is expected to be in each language. The rest have `usual_odds`.
const std::map<std::string, std::uint32_t> language_odds{
    {"english", 200}, {"chat", 48}, {"ru", 24}, {"de", 10}, {"amateur", 14}};
constexpr std::uint32_t usual_odds = 5;

/// As in prepare.py, which keeps the same lines from the network.
std::size_t held_back(const TrainingText& text)
{
    return std::min<std::size_t>(400, text.lines.size() * 8 / 100);
}

/// One language's folder of the recipe, and what has been made of it so far.
class Draft {
public:
    explicit Draft(const fs::path& folder)
        : name_(folder.filename()), checkpoint_(predictive::read_checkpoint(folder, {})),
          texts_(read_mix(folder / "text/mix.tsv", folder / "text")),
          has_generated_(fs::exists(folder / "text/generated.txt")),
          table_(CountBuilder(0, 1, longest_context).build(1))
    {
        const auto description =
            nlohmann::json::parse(read_file(folder / "predictor.json", 1 << 20));
        case_pairs_ = description.at("case_pairs");
        parts_.name = name_;
        parts_.odds = language_odds.count(name_) ? language_odds.at(name_) : usual_odds;
        parts_.casing_odds = {1, 1, 1};
        parts_.starts = description.at("starts");
        parts_.slack_bits = name_ == "chat" ? chat_slack_bits : usual_slack_bits;
        parts_.case_pairs = case_pairs_;
        parts_.predictor.vocabulary = checkpoint_.vocabulary;
        const ByteView network = checkpoint_.network;
        const ByteView layers = predictive::Network(network).stored_layers();
        parts_.predictor.network = network.substr(0, network.size() - layers.size());
        parts_.predictor.shared_layers = layers;
        parts_.predictor.tables = {table_};
        set_gate(GateTrainer(predictive::Predictor(parts_.predictor).experts()).fit(nullptr));
    }
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;

    const LanguageParts& parts() const { return parts_; }

    void set_gate(Bytes gate)
    {
        gate_ = std::move(gate);
        parts_.predictor.gate = gate_;
    }

    /// Fills the table of counts and the odds of the casings.
    void count(bool with_held_back)
    {
        const Language language(parts_);
        CountBuilder builder(language.predictor.vocabulary.end(), 1, longest_context);
        std::array<double, casing_count> casings{};
        std::size_t pieces = 0;
        for (const TrainingText& text : texts_) {
            const std::size_t lines = text.lines.size() - (with_held_back ? 0 : held_back(text));
            for (std::size_t i = 0; i < lines; ++i) {
                const CasedRendering message = language.sketch(text.lines[i]);
                builder.add(message.pieces, text.weight);
                casings[message.casing] += text.weight;
                pieces += message.pieces.size();
            }
        }
        const auto wanted =
            static_cast<std::size_t>(table_bytes_a_piece * static_cast<double>(pieces));
        table_ = builder.build(std::min(wanted, most_table_bytes));
        parts_.predictor.tables = {table_};
        set_casing_odds(casings);
    }

    const std::string& held_back_line(std::mt19937& random) const
    {
        const TrainingText& text = texts_[random() % texts_.size()];
        return text.lines[text.lines.size() - 1 - random() % held_back(text)];
    }

    GateTrainer observe(const std::deque<Draft>& all) const
    {
        const Language language(parts_);
        GateTrainer trainer(language.predictor.experts());
        const auto show = [&](std::string_view line) {
            trainer.observe(language.predictor, language.render(line));
        };
        constexpr std::size_t foreign_bytes = 50;
        std::mt19937 random(1);
        for (const TrainingText& text : texts_) {
            const bool is_generated = has_generated_ && &text == &texts_.back();
            const std::size_t count = is_generated ? most_generated_for_gate : held_back(text);
            for (std::size_t i = 1; i <= std::min(count, held_back(text)); ++i) {
                const std::string& line = text.lines[text.lines.size() - i];
                show(line);
                if (i % lines_per_disguise == 0)
                    show(disguise(line.substr(0, foreign_bytes), random));
                if (i % lines_per_foreign_line == 0)
                    show(
                        all[random() % all.size()].held_back_line(random).substr(0, foreign_bytes));
            }
        }
        return trainer;
    }

private:
    /// People type with less care than the corpus has, and some radios have only capitals.
    void set_casing_odds(const std::array<double, casing_count>& seen)
    {
        constexpr double unit = 1000;
        constexpr std::array<double, casing_count> added_share{0.15, 0, 0.02};
        const double total = seen[as_typed] + seen[first_capital] + seen[all_capitals];
        const double ordinary = seen[first_capital] / total;
        for (std::size_t casing = 0; casing < casing_count; ++casing) {
            const double share = seen[casing] / total + ordinary * added_share[casing];
            parts_.casing_odds[casing] = 1 + static_cast<std::uint32_t>(unit * share);
        }
    }

    std::string name_, case_pairs_;
    predictive::Checkpoint checkpoint_;
    std::vector<TrainingText> texts_;
    bool has_generated_;
    Bytes table_, gate_;
    LanguageParts parts_;
};

/// One language has too few held-back lines for a gate, so each starts from a gate for all.
void fit_gates(std::deque<Draft>& drafts)
{
    std::vector<GateTrainer> trainers;
    for (Draft& draft : drafts) {
        draft.count(false);
        trainers.push_back(draft.observe(drafts));
        fmt::print(stderr, "{}: {} pieces for the gate\n", draft.parts().name,
                   trainers.back().samples());
    }
    const std::size_t experts = predictive::Predictor(drafts.front().parts().predictor).experts();
    GateTrainer all(experts);
    for (const GateTrainer& trainer : trainers)
        all.add(trainer);
    const Bytes stored = all.fit(nullptr);
    const predictive::Gate common(stored, experts);
    for (std::size_t i = 0; i < drafts.size(); ++i)
        drafts[i].set_gate(trainers[i].fit(&common));
}

LanguageParts english_of(const Model& model, std::string_view case_pairs)
{
    LanguageParts parts;
    parts.name = "english";
    parts.odds = language_odds.at("english");
    parts.predictor = predictive::read_parts(codec_data(model.file())).front();
    const std::uint32_t capitals = parts.predictor.capitals_odds;
    parts.casing_odds = {predictive::odds_total - capitals, 0, capitals};
    parts.starts.fill(predictive::Vocabulary(parts.predictor.vocabulary).end());
    parts.slack_bits = english_slack_bits;
    parts.case_pairs = case_pairs;
    return parts;
}

void run(const std::vector<std::string>& arguments)
{
    if (arguments.size() < 2)
        throw InputError("usage: nlc-fit-world OUTPUT WORK/*/");
    std::deque<Draft> drafts;
    for (std::size_t i = 1; i < arguments.size(); ++i)
        drafts.emplace_back(fs::canonical(arguments[i]));
    fit_gates(drafts);

    const ModelPtr english = load_model("english");
    const LanguageParts& first = drafts.front().parts();
    ModelParts model{first.predictor.shared_layers, {english_of(*english, first.case_pairs)}};
    for (Draft& draft : drafts) {
        if (draft.parts().predictor.shared_layers != model.shared_layers)
            throw InputError("the checkpoints are from different steps; let the training finish");
        draft.count(true);
        model.languages.push_back(draft.parts());
    }
    write_file(arguments[0], pack_model("routed", write_model(model)));
}

} // namespace

int main(int argc, char** argv)
{
    try {
        run({argv + 1, argv + argc});
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "nlc-fit-world: %s\n", error.what());
        return 1;
    }
}
