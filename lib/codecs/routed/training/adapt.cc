#include "codecs/predictive/training/adapt.h"

#include "codecs/routed/routed.h"
#include "codecs/routed/router.h"

#include <algorithm>
#include <numeric>

namespace nlc::routed {
namespace {

// Enough lines to tell which languages a text is in.
constexpr std::size_t surveyed_lines = 1000;
// A further language must save this part of the bits. Else the lines of a language that the model
// lacks would scatter over its neighbours, and each would learn only some of them.
constexpr std::int64_t least_saving_part = 40;
// A gate cannot be fitted on fewer. Such lines still count toward the odds.
constexpr std::size_t least_lines_to_adapt = 10;
// Single pieces are always counted, and this holds them.
constexpr std::size_t least_table_bytes = 1 << 20;

struct Line {
    std::string_view text;
    double weight;
};

std::int64_t guess_line(const Language& language, std::string_view text)
{
    return guess_bits(language, language.sketch(sample_of(text)));
}

/// The few languages that between them suit the lines, the best first.
std::vector<std::size_t> survey(const Languages& languages, const std::vector<Line>& lines,
                                const Progress& progress)
{
    std::vector<std::vector<std::int64_t>> guesses(languages.size());
    for (std::size_t i = 0; i < lines.size(); i += 1 + lines.size() / surveyed_lines) {
        report(progress, "finding the languages", 0);
        for (std::size_t language = 0; language < languages.size(); ++language)
            guesses[language].push_back(guess_line(languages[language], lines[i].text));
    }
    std::vector<std::size_t> chosen;
    std::int64_t bits = INT64_MAX;
    for (;;) {
        std::vector<std::int64_t> totals(languages.size());
        std::transform(guesses.begin(), guesses.end(), totals.begin(), [](const auto& of_lines) {
            return std::accumulate(of_lines.begin(), of_lines.end(), std::int64_t{0});
        });
        const std::size_t best = std::min_element(totals.begin(), totals.end()) - totals.begin();
        if (totals[best] >= bits - bits / least_saving_part)
            return chosen;
        chosen.push_back(best);
        bits = totals[best];
        // From here on, a line costs no more than in the languages chosen so far.
        for (std::vector<std::int64_t>& of_lines : guesses)
            for (std::size_t i = 0; i < of_lines.size(); ++i)
                of_lines[i] = std::min(of_lines[i], guesses[best][i]);
    }
}

std::vector<std::vector<Line>> sort_by_language(const Languages& languages,
                                                const std::vector<Line>& lines,
                                                const Progress& progress)
{
    const std::vector<std::size_t> chosen = survey(languages, lines, progress);
    std::vector<std::vector<Line>> sorted(languages.size());
    std::vector<std::int64_t> guesses(chosen.size());
    for (const Line& line : lines) {
        report(progress, "finding the languages", 0);
        for (std::size_t i = 0; i < chosen.size() && chosen.size() > 1; ++i)
            guesses[i] = guess_line(languages[chosen[i]], line.text);
        sorted[chosen[std::min_element(guesses.begin(), guesses.end()) - guesses.begin()]]
            .push_back(line);
    }
    return sorted;
}

/// Odds that follow the user's lines, and keep an eighth for what the base model expected.
std::uint32_t blended_odds(std::uint64_t old, std::uint64_t old_total, std::uint64_t seen,
                           std::uint64_t seen_total)
{
    constexpr std::uint64_t eighth = max_odds / 8;
    const std::uint64_t odds = eighth * old / old_total + 7 * eighth * seen / seen_total;
    return static_cast<std::uint32_t>(std::max<std::uint64_t>(odds, old > 0));
}

/// Also sets the odds of the casings in `parts`.
std::vector<predictive::Example> render_lines(const Language& language,
                                              const std::vector<Line>& lines, LanguageParts& parts,
                                              const Progress& progress)
{
    std::vector<predictive::Example> examples;
    std::array<std::size_t, casing_count> seen{};
    for (const Line& line : lines) {
        report(progress, "counting", 0);
        const CasedRendering message = language.render(line.text);
        ++seen[message.casing];
        examples.push_back({message, line.weight});
    }
    const Frequencies& old = language.casing_odds;
    const std::uint32_t old_total = std::accumulate(old.begin(), old.end(), 0u);
    for (std::size_t casing = 0; casing < casing_count; ++casing)
        parts.casing_odds[casing] =
            blended_odds(old[casing], old_total, seen[casing], lines.size());
    return examples;
}

} // namespace

Bytes train(const TrainingJob& job)
{
    ModelParts model = read_model(job.base);
    const Languages languages(model.languages.begin(), model.languages.end());
    std::vector<Line> lines;
    for (const TrainingText& text : job.texts)
        for (const std::string& line : text.lines)
            lines.push_back({line, text.weight});
    const std::vector<std::vector<Line>> sorted = sort_by_language(languages, lines, job.progress);

    std::uint64_t old_total = 0;
    for (const LanguageParts& parts : model.languages)
        old_total += parts.odds;
    std::deque<predictive::Adaptation> adaptations;
    double done = 0;
    for (std::size_t i = 0; i < languages.size(); ++i) {
        LanguageParts& parts = model.languages[i];
        parts.odds = blended_odds(parts.odds, old_total, sorted[i].size(), lines.size());
        if (sorted[i].size() < least_lines_to_adapt)
            continue;
        const double share =
            static_cast<double>(sorted[i].size()) / static_cast<double>(lines.size());
        const Progress progress = [&](std::string_view stage, double part) {
            report(job.progress, stage, done + share * part);
        };
        const auto examples = render_lines(languages[i], sorted[i], parts, progress);
        const auto table_bytes = std::max(
            least_table_bytes, static_cast<std::size_t>(share * predictive::user_table_bytes));
        adaptations.push_back(adapt(parts.predictor, examples, table_bytes, progress));
        adaptations.back().apply_to(parts.predictor);
        done += share;
    }
    return write_model(model);
}

} // namespace nlc::routed
