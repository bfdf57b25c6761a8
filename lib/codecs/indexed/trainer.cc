#include "codecs/indexed/indexed.h"
#include "codecs/indexed/seed.h"
#include "codecs/indexed/splitter.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <unordered_map>

namespace nlc::indexed {
namespace {

// Each round splits the text, drops the lexemes that save least, and joins neighbours.
constexpr int growing_rounds = 10;
constexpr int settling_rounds = 3;
// As shares of the lexicon's final size.
constexpr double seed_share = 0.43;
constexpr double joined_share = 0.2;
// Text that weighs less than this share of the heaviest is sampled, and counts that much more.
constexpr double lightest_share = 0.2;

using PairCounts = std::unordered_map<std::uint32_t, std::uint64_t>;

std::vector<WeightedLine> weigh_lines(const std::vector<const TrainingText*>& texts)
{
    double heaviest = 0;
    for (const TrainingText* text : texts)
        heaviest = std::max(heaviest, text->weight);
    std::vector<WeightedLine> lines;
    for (const TrainingText* text : texts) {
        const double weight = std::max(text->weight, heaviest * lightest_share);
        const auto units = std::max<std::uint64_t>(1, std::llround(weight * count_unit));
        double owed = 0;
        for (const std::string& line : text->lines) {
            owed += text->weight / weight;
            if (owed >= 1) {
                owed -= 1;
                lines.push_back({line, units});
            }
        }
    }
    return lines;
}

class LexiconTrainer {
public:
    explicit LexiconTrainer(const TrainingJob& options) : parameters_(options.indexing)
    {
        if (!options.scheme.empty()) {
            const int bits = std::max(1, bit_width(options.scheme.size()));
            fixed_scheme_ = Scheme{std::min(bits, max_assignment_bits), options.scheme};
            if (!fixed_scheme_->is_valid())
                throw InputError("a scheme is 1 to 16 ID widths that rise, from 0 to 15 bits");
            parameters_ = {options.scheme.back(), static_cast<int>(options.scheme.size()),
                           fixed_scheme_->assignment_bits};
        }
        const auto [highest, desired, bits] = parameters_;
        if (highest < 1 || highest > max_id_bits || bits < 1 || bits > max_assignment_bits ||
            desired < 1 || desired > 1 << bits)
            throw InputError("the highest index is 1 to 15, an assignment has 1 to 4 bits, and "
                             "the desired indexes are 1 to 2^(assignment bits)");
        needs_every_byte_ = desired == 1 << bits;
        if (needs_every_byte_ && highest < 9)
            throw InputError(fmt::format(
                "{} indexes leave no assignment for the escape, so every byte needs a lexeme: "
                "raise the highest index to 9, or ask for one index fewer",
                desired));
        capacity_ = std::size_t{1} << highest;
    }

    Lexicon run(const std::vector<WeightedLine>& lines, const std::vector<Entry>& listed,
                const Progress& progress)
    {
        if (!lines.empty()) {
            report(progress, "counting words", 0);
            entries_ = seed_from_text(lines);
            keep_commonest(share(seed_share));
        }
        constexpr int rounds = growing_rounds + settling_rounds;
        for (int round = 0; round < rounds && !lines.empty(); ++round) {
            const auto pulse = [&] {
                report(progress, "choosing lexemes", (round + 1.0) / (rounds + 1));
            };
            Lexicon lexicon = ranked();
            const Splitter splitter(lexicon);
            const PairCounts pairs =
                recount(lexicon, splitter, lines, round < growing_rounds, pulse);
            keep_best(lexicon, splitter);
            add_joined(lexicon, pairs);
        }
        entries_.insert(entries_.end(), listed.begin(), listed.end());
        keep_commonest(capacity_);
        return ranked();
    }

private:
    std::size_t share(double part) const
    {
        return static_cast<std::size_t>(std::ceil(static_cast<double>(capacity_) * part));
    }

    bool is_essential(const Entry& entry) const
    {
        return entry.spacing == none && (entry.text.empty() || entry.text == " " ||
                                         (needs_every_byte_ && entry.text.size() == 1));
    }

    /// Adds what is essential, merges doubles, and orders by count.
    void tidy()
    {
        entries_.push_back({"", none, 0});
        for (int byte = 0; byte < 256; ++byte)
            if (needs_every_byte_ || byte == ' ')
                entries_.push_back({{static_cast<char>(byte)}, none, 0});
        const auto key = [](const Entry& entry) { return std::tie(entry.text, entry.spacing); };
        std::sort(entries_.begin(), entries_.end(),
                  [&](const Entry& a, const Entry& b) { return key(a) < key(b); });
        std::vector<Entry> merged;
        for (Entry& entry : entries_) {
            if (!merged.empty() && key(merged.back()) == key(entry))
                merged.back().count += entry.count;
            else
                merged.push_back(std::move(entry));
        }
        std::stable_sort(merged.begin(), merged.end(),
                         [](const Entry& a, const Entry& b) { return a.count > b.count; });
        entries_ = std::move(merged);
    }

    void keep_commonest(std::size_t size)
    {
        tidy();
        std::stable_partition(entries_.begin(), entries_.end(),
                              [this](const Entry& entry) { return is_essential(entry); });
        entries_.resize(std::min(size, entries_.size()));
    }

    Lexicon ranked()
    {
        tidy();
        return Lexicon::from_ranked(
            fixed_scheme_.value_or(quantile_scheme(counts_of(entries_), parameters_)), entries_);
    }

    /// Splits all lines, sets the counts, and returns how often each pair of ranks meets.
    static PairCounts recount(Lexicon& lexicon, const Splitter& splitter,
                              const std::vector<WeightedLine>& lines, bool with_pairs,
                              const std::function<void()>& pulse)
    {
        for (Entry& entry : lexicon.entries)
            entry.count = 0;
        PairCounts pairs;
        for (const auto& [text, weight] : lines) {
            pulse();
            const Step* previous = nullptr;
            const std::vector<Step> steps = splitter.split(text);
            for (const Step& step : steps) {
                if (step.kind == Kind::lexeme) {
                    lexicon.entries[step.rank].count += weight;
                    if (previous && with_pairs)
                        pairs[std::uint32_t{previous->rank} << 16 | step.rank] += weight;
                }
                previous = step.kind == Kind::lexeme ? &step : nullptr;
            }
        }
        return pairs;
    }

    void keep_best(const Lexicon& lexicon, const Splitter& splitter)
    {
        std::vector<std::pair<double, std::uint16_t>> losses;
        for (std::size_t rank = 0; rank < lexicon.entries.size(); ++rank) {
            const Entry& entry = lexicon.entries[rank];
            const double extra =
                static_cast<double>(splitter.bits_without(entry)) - lexicon.scheme.bits_of(rank);
            // The half bit keeps a lexeme in use ahead of one that is not.
            const double saved = static_cast<double>(entry.count) * std::max(extra, 0.5);
            losses.emplace_back(is_essential(entry) ? -HUGE_VAL : -saved, rank);
        }
        std::sort(losses.begin(), losses.end());
        losses.resize(std::min(losses.size(), capacity_));
        entries_.clear();
        for (const auto& [loss, rank] : losses)
            entries_.push_back(lexicon.entries[rank]);
    }

    static Entry join(const Entry& a, const Entry& b, std::uint64_t count)
    {
        // Joining an override gives the lexeme in the class that does without it.
        if (a.text == " " && a.spacing == none && !b.text.empty())
            return {b.text, spacing_of(true, spaced_right(b.spacing)), count};
        if (b.text == " " && b.spacing == none && !a.text.empty())
            return {a.text, spacing_of(spaced_left(a.spacing), true), count};
        const char* gap = spaced_right(a.spacing) && spaced_left(b.spacing) ? " " : "";
        return {a.text + gap + b.text, spacing_of(spaced_left(a.spacing), spaced_right(b.spacing)),
                count};
    }

    void add_joined(const Lexicon& lexicon, const PairCounts& pairs)
    {
        std::vector<double> counts = counts_of(lexicon.entries);
        std::sort(counts.begin(), counts.end(), std::greater<>());
        std::vector<std::pair<double, std::uint32_t>> gains;
        for (const auto& [pair, count] : pairs) {
            if (count < 2 * count_unit)
                continue;
            const auto place = std::lower_bound(counts.begin(), counts.end(),
                                                static_cast<double>(count), std::greater<>());
            const int saved = lexicon.scheme.bits_of(pair >> 16) +
                              lexicon.scheme.bits_of(pair & 0xFFFF) -
                              lexicon.scheme.bits_of(place - counts.begin());
            if (saved > 0)
                gains.emplace_back(static_cast<double>(count) * saved, pair);
        }
        std::sort(gains.begin(), gains.end(), std::greater<>());
        gains.resize(std::min(gains.size(), share(joined_share)));
        for (const auto& [gain, pair] : gains) {
            Entry joined =
                join(lexicon.entries[pair >> 16], lexicon.entries[pair & 0xFFFF], pairs.at(pair));
            if (joined.text.size() <= max_lexeme_bytes)
                entries_.push_back(std::move(joined));
        }
    }

    IndexingParameters parameters_;
    std::optional<Scheme> fixed_scheme_;
    bool needs_every_byte_ = false;
    std::size_t capacity_ = 0;
    std::vector<Entry> entries_;
};

} // namespace

Bytes train(const TrainingJob& job)
{
    LexiconTrainer trainer(job);
    std::vector<Entry> listed;
    std::vector<const TrainingText*> prose;
    for (const TrainingText& text : job.texts) {
        const std::vector<Entry> entries = seed_from_list(text);
        listed.insert(listed.end(), entries.begin(), entries.end());
        if (entries.empty())
            prose.push_back(&text);
    }
    Lexicon lexicon = trainer.run(weigh_lines(prose), listed, job.progress);
    for (Entry& entry : lexicon.entries)
        entry.count = (entry.count + count_unit - 1) / count_unit;
    return lexicon.write();
}

} // namespace nlc::indexed
