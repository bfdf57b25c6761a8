#include "codecs/indexed/indexed.h"

#include "codecs/indexed/speller.h"
#include "codecs/indexed/splitter.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace nlc::indexed {
namespace {

/// Takes the place of a BitWriter to show a step's bits.
struct DigitWriter {
    std::string& digits;
    void write(std::uint32_t value, int width) { digits += binary_digits(value, width); }
};

class IndexedCodec final : public Codec {
public:
    explicit IndexedCodec(Lexicon lexicon)
        : lexicon_(std::move(lexicon)), splitter_(lexicon_), speller_(lexicon_)
    {
        for (int width = 0; width <= max_id_bits; ++width)
            assignment_by_width_[width] = lexicon_.scheme.assignment_of((1u << width) - 1);
    }

    Bits encode(std::string_view text, const Stop&) const override
    {
        if (text.empty())
            return {};
        const std::vector<Step> steps = splitter_.split(text);
        BitWriter writer;
        writer.reserve(text.size() / 2);
        for (const Step& step : steps)
            write_assignment(step, writer);
        for (const Step& step : steps)
            write_id(step, text, writer);
        // Zeros alone could pass for one more lexeme, so the padding starts with a one.
        writer.write(1, 1);
        Bits bits = writer.finish();
        --bits.count;
        return bits;
    }

    std::string decode(ByteView payload, const Stop&, std::size_t) const override
    {
        return speller_.decode(payload);
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop&) const override
    {
        const std::vector<double> ratios = sorted_ratios();
        std::vector<Lexeme> lexemes;
        std::size_t shown = 0;
        for (const Step& step : splitter_.split(text)) {
            Lexeme& lexeme = lexemes.emplace_back();
            lexeme.text = text.substr(step.start, step.length);
            lexeme.kind = kind_name(step);
            lexeme.implied_space = step.start > shown;
            shown = step.start + step.length;
            DigitWriter assignment{lexeme.assignment}, id{lexeme.id};
            write_assignment(step, assignment);
            write_id(step, text, id);
            lexeme.bits = static_cast<double>(lexeme.assignment.size() + lexeme.id.size());
            if (step.kind == Kind::lexeme) {
                lexeme.rank = step.rank;
                lexeme.ratio_rank = ratios.end() - std::upper_bound(ratios.begin(), ratios.end(),
                                                                    ratio_of(step.rank));
            }
        }
        return lexemes;
    }

    Statistics statistics() const override
    {
        const auto& [scheme, entries, alphabetical] = lexicon_;
        std::vector<std::string_view> commonest;
        std::size_t best = 0;
        for (std::size_t rank = 0; rank < entries.size(); ++rank) {
            if (rank < 8)
                commonest.push_back(entries[rank].text);
            best = ratio_of(rank) > ratio_of(best) ? rank : best;
        }
        return {{{"lexemes", std::to_string(entries.size())},
                 {"commonest", fmt::format("({})", fmt::join(commonest, ") ("))},
                 {"highest ratio", fmt::format("({}) {:.2f}", entries[best].text, ratio_of(best))},
                 {"indexing scheme", fmt::format("{}", fmt::join(scheme.widths, ", "))},
                 {"assignment bits", std::to_string(scheme.assignment_bits)},
                 {"simulated ratio", fmt::format("{:.3f}", simulated_ratio(entries, scheme))}},
                counts_of(entries),
                scheme.widths};
    }

private:
    template <typename Writer>
    void write_assignment(const Step& step, Writer& writer) const
    {
        const Scheme& scheme = lexicon_.scheme;
        if (step.kind == Kind::lexeme)
            return writer.write(assignment_by_width_[bit_width(step.rank)], scheme.assignment_bits);
        writer.write(scheme.escape(), scheme.assignment_bits);
        writer.write(static_cast<std::uint32_t>(step.kind), kind_bits);
        if (step.kind == Kind::number)
            writer.write(step.length - 1, digit_count_bits);
        if (step.kind == Kind::literal)
            for (std::uint32_t i = 1; i <= step.length; ++i)
                writer.write(i < step.length, 1);
    }

    template <typename Writer>
    void write_id(const Step& step, std::string_view text, Writer& writer) const
    {
        if (step.kind == Kind::lexeme)
            return writer.write(step.rank,
                                lexicon_.scheme.widths[assignment_by_width_[bit_width(step.rank)]]);
        const std::string_view bytes = text.substr(step.start, step.length);
        if (step.kind == Kind::number)
            writer.write(std::stoi(std::string(bytes)), number_bits[step.length]);
        if (step.kind == Kind::literal)
            for (const unsigned char byte : bytes)
                writer.write(byte, 8);
    }

    std::string kind_name(const Step& step) const
    {
        constexpr const char* names[] = {"literal", "number", "upper case", "capital", "lexeme"};
        if (step.kind == Kind::lexeme && step.length == 0)
            return "remove space";
        if (step.kind == Kind::lexeme && lexicon_.entries[step.rank].text == " ")
            return "add space";
        return names[static_cast<int>(step.kind)];
    }

    double ratio_of(std::size_t rank) const
    {
        return 8.0 * static_cast<double>(lexicon_.entries[rank].text.size()) /
               lexicon_.scheme.bits_of(rank);
    }

    std::vector<double> sorted_ratios() const
    {
        std::vector<double> ratios(lexicon_.entries.size());
        for (std::size_t rank = 0; rank < ratios.size(); ++rank)
            ratios[rank] = ratio_of(rank);
        std::sort(ratios.begin(), ratios.end());
        return ratios;
    }

    Lexicon lexicon_;
    Splitter splitter_;
    Speller speller_;
    int assignment_by_width_[max_id_bits + 1] = {};
};

} // namespace

std::unique_ptr<Codec> load(ByteView data)
{
    return std::make_unique<IndexedCodec>(Lexicon::read(data));
}

std::vector<SweepRow> sweep(ByteView data)
{
    const Lexicon lexicon = Lexicon::read(data);
    const std::vector<double> counts = counts_of(lexicon.entries);
    std::vector<SweepRow> rows;
    for (int highest = lexicon.scheme.widths.back(); highest >= 1; --highest) {
        for (int bits = 1; bits <= 3; ++bits) {
            for (const int desired : {1 << bits, (1 << bits) - 1}) {
                const IndexingParameters parameters{highest, desired, bits};
                const Scheme quantile = quantile_scheme(counts, parameters);
                const Scheme best = best_scheme(counts, parameters);
                rows.push_back({parameters, quantile.widths,
                                simulated_ratio(lexicon.entries, quantile), best.widths,
                                simulated_ratio(lexicon.entries, best)});
            }
        }
    }
    return rows;
}

} // namespace nlc::indexed
