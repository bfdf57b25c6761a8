#include "codecs/predictive/training/adapt.h"

#include "codecs/predictive/capitals.h"
#include "codecs/predictive/predictive.h"
#include "codecs/predictive/training/count_builder.h"
#include "codecs/predictive/training/gate_trainer.h"

#include <algorithm>

namespace nlc::predictive {
namespace {

// Other scripts come a byte a piece, so they need long contexts.
constexpr std::size_t user_context = 10;
// The gate must see the counts meet new text, so each fold is kept out of them in turn.
constexpr std::size_t folds = 10;
constexpr std::size_t enough_samples = 70'000;

Bytes count_examples(const std::vector<Example>& examples, Piece end, std::size_t left_out_fold,
                     std::size_t table_bytes, const std::function<void()>& pulse)
{
    CountBuilder builder(end, 0, user_context, pulse);
    for (std::size_t i = 0; i < examples.size(); ++i)
        if (i % folds != left_out_fold)
            builder.add(examples[i].rendering.pieces, examples[i].weight);
    return builder.build(table_bytes);
}

} // namespace

Adaptation adapt(PredictorParts parts, const std::vector<Example>& examples,
                 std::size_t table_bytes, const Progress& progress)
{
    if (parts.tables.size() == max_tables)
        throw InputError("this model has been adapted too often; start from a shipped one again");
    const Predictor base(parts);
    const Gate base_gate(parts.gate, base.experts());
    const Piece end = base.vocabulary.end();
    std::size_t pieces = 0;
    for (const Example& example : examples)
        pieces += example.rendering.pieces.size() + 1;
    parts.tables.emplace_back();

    GateTrainer trainer(base.experts() + user_context + 1);
    // Of a long text, the gate sees lines from all over, not its beginning.
    const std::size_t stride = folds * std::max<std::size_t>(1, pieces / folds / enough_samples);
    const auto expected = static_cast<double>(std::min(pieces, enough_samples));
    const auto report_weighing = [&] {
        report(progress, "weighing the counts",
               0.8 * std::min(1.0, static_cast<double>(trainer.samples()) / expected));
    };
    for (std::size_t fold = 0; fold < folds && trainer.samples() < enough_samples; ++fold) {
        const Bytes table = count_examples(examples, end, fold, table_bytes, report_weighing);
        parts.tables.back() = table;
        const Predictor predictor(parts);
        for (std::size_t i = fold; i < examples.size(); i += stride) {
            trainer.observe(predictor, examples[i].rendering);
            report_weighing();
        }
    }
    Adaptation adaptation;
    adaptation.gate = trainer.fit(&base_gate, [&](std::string_view stage, double done) {
        report(progress, stage, 0.8 + 0.15 * done);
    });
    adaptation.table = count_examples(examples, end, folds, table_bytes,
                                      [&] { report(progress, "counting", 0.95); });
    return adaptation;
}

Bytes train(const TrainingJob& job)
{
    std::vector<PredictorParts> predictors = read_parts(job.base);
    PredictorParts& parts = predictors.front();
    const Predictor base(parts);
    std::vector<Example> examples;
    std::size_t in_capitals = 0;
    for (const TrainingText& text : job.texts) {
        for (const std::string& line : text.lines) {
            report(job.progress, "counting", 0);
            examples.push_back({render(base, line), text.weight});
            in_capitals += examples.back().rendering.capitals;
        }
    }
    parts.capitals_odds = 32 + (odds_total - 64) * in_capitals / examples.size();
    const Adaptation adaptation = adapt(parts, examples, user_table_bytes, job.progress);
    adaptation.apply_to(parts);
    return write_parts(predictors);
}

} // namespace nlc::predictive
