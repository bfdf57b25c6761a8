#include "codecs/nybble/nybble.h"

#include "codecs/term_list.h"
#include "coding/bytes.h"
#include "text/ascii.h"
#include "text/utf8.h"

#include <algorithm>

namespace nlc::nybble {
namespace {

constexpr int count_bits = 3;
constexpr std::size_t most_terms = 1 << 20;
constexpr std::size_t trained_words = 30'000;

// A character or a byte is stored as it is. A word is stored with a space after it, which tells the
// word "a" from the letter. Neither can look like the upper-case control.
constexpr std::string_view upper_case = "^^";
bool is_word(std::string_view term) { return term.size() > 1 && term.back() == ' '; }

int nybbles_of(std::uint32_t id) { return std::max(1, (bit_width(id) + 3) / 4); }

/// A space is implied between a word and another word, a letter or a digit.
bool implies_space(std::string_view before, std::string_view after)
{
    const auto joins = [](std::string_view term) {
        return is_word(term) || (term.size() == 1 && ascii::is_alphanumeric(term[0]));
    };
    return joins(before) && joins(after) && (is_word(before) || is_word(after));
}

/// How many upper-case controls turn the small form into `run`; -1 if none do.
int controls_for(std::string_view run)
{
    const std::string small = ascii::lower_cased(run);
    return run == small                       ? 0
           : run == ascii::capitalised(small) ? 1
           : run == ascii::upper_cased(small) ? 2
                                              : -1;
}

/// Calls `emit(term, its text, whether a space is implied before it)` for each term of `text`.
template <typename Known, typename Emit>
void split(std::string_view text, Known is_known, Emit emit)
{
    std::string previous;
    bool space_waits = false;
    const auto put = [&](const std::string& term, std::string_view source, int controls) {
        const bool implied = space_waits && implies_space(previous, term);
        if (space_waits && !implied)
            emit(" ", " ", false);
        for (int control = 0; control < controls; ++control)
            emit(upper_case, "", implied && control == 0);
        emit(term, source, implied && controls == 0);
        previous = term;
        space_waits = false;
    };
    for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
        end = std::max(ascii::run_end(text, at, ascii::is_alphanumeric),
                       at + std::max<std::size_t>(utf8::first_character(text.substr(at)).size, 1));
        const std::string_view run = text.substr(at, end - at);
        const std::string word = ascii::lower_cased(run) + ' ';
        if (run == " " && !space_waits && end < text.size())
            space_waits = true;
        else if (ascii::is_alphanumeric(run[0]) && controls_for(run) >= 0 && is_known(word))
            put(word, run, controls_for(run));
        else if (ascii::is_high(run[0]) && is_known(run))
            put(std::string(run), run, 0);
        else
            for (const char& c : run)
                put({ascii::to_lower(c)}, {&c, 1}, ascii::is_upper(c));
    }
}

class NybbleCodec final : public Codec {
public:
    explicit NybbleCodec(ByteView data) : terms_(data, most_terms)
    {
        require_format(terms_.find(upper_case).has_value(), "it has no upper-case control");
        for (int byte = 0; byte < 256; ++byte)
            require_format(
                terms_.find(std::string(1, ascii::to_lower(static_cast<char>(byte)))).has_value(),
                "it cannot spell every byte");
    }

    Bits encode(std::string_view text, const Stop&) const override
    {
        std::vector<std::uint32_t> ids;
        walk(text, [&](std::uint32_t id, std::string_view, bool) { ids.push_back(id); });
        return pack_ids(ids);
    }

    std::string decode(ByteView payload, const Stop&, std::size_t) const override
    {
        std::string text;
        std::string_view previous;
        int controls = 0;
        for (const std::uint32_t id : unpack_ids(payload)) {
            require_frame(id < terms_.size(), "an ID is past the end of the lexicon");
            const std::string_view term = terms_[id];
            if (term == upper_case) {
                require_frame(++controls <= 2, "it has three upper-case controls in a row");
                continue;
            }
            if (implies_space(previous, term))
                text += ' ';
            const std::string_view small = term.substr(0, term.size() - is_word(term));
            text += controls == 0   ? std::string(small)
                    : controls == 1 ? ascii::capitalised(small)
                                    : ascii::upper_cased(small);
            require_message_size(text.size());
            previous = term;
            controls = 0;
        }
        require_frame(controls == 0, "it ends in an upper-case control");
        return text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop&) const override
    {
        std::vector<Lexeme> lexemes;
        walk(text, [&](std::uint32_t id, std::string_view source, bool implied_space) {
            Lexeme& lexeme = lexemes.emplace_back();
            lexeme.text = source;
            lexeme.kind = source.empty() ? "upper case" : "lexeme";
            lexeme.implied_space = implied_space;
            lexeme.rank = id;
            lexeme.assignment = binary_digits(nybbles_of(id), count_bits);
            lexeme.id = binary_digits(id, 4 * nybbles_of(id));
            lexeme.bits = count_bits + 4 * nybbles_of(id);
        });
        Lexeme& stop = lexemes.emplace_back();
        stop.kind = "stop code";
        stop.assignment = binary_digits(0, count_bits);
        stop.bits = count_bits;
        return lexemes;
    }

    Statistics statistics() const override { return terms_.statistics(); }

private:
    template <typename Visitor>
    void walk(std::string_view text, Visitor visit) const
    {
        split(
            text, [this](std::string_view word) { return terms_.find(word).has_value(); },
            [&](std::string_view term, std::string_view source, bool implied_space) {
                visit(terms_.find(term).value(), source, implied_space);
            });
    }

    TermList terms_;
};

template <typename Known>
TermCounter count_terms(const TrainingJob& job, Known is_known)
{
    TermCounter counter;
    for (const TrainingText& text : job.texts)
        for (const std::string& line : text.lines)
            split(line, is_known, [&](std::string_view term, std::string_view, bool) {
                counter.add(term, text.weight);
            });
    return counter;
}

} // namespace

Bits pack_ids(const std::vector<std::uint32_t>& ids)
{
    BitWriter writer;
    for (const std::uint32_t id : ids)
        writer.write(nybbles_of(id), count_bits);
    writer.write(0, count_bits);
    for (const std::uint32_t id : ids)
        writer.write(id, 4 * nybbles_of(id));
    return writer.finish();
}

std::vector<std::uint32_t> unpack_ids(ByteView payload)
{
    BitReader reader(payload);
    std::vector<std::uint32_t> ids;
    while (const std::uint32_t nybbles = reader.read(count_bits))
        ids.push_back(nybbles);
    for (std::uint32_t& id : ids)
        id = reader.read(4 * static_cast<int>(id));
    require_frame((reader.position() + 7) / 8 == payload.size() && reader.read(7) == 0,
                  "its nybble counts do not add up to its length");
    return ids;
}

std::unique_ptr<Codec> load(ByteView data) { return std::make_unique<NybbleCodec>(data); }

Bytes train(const TrainingJob& job)
{
    report(job.progress, "counting words", 0);
    const auto fits = [](std::string_view word) { return word.size() <= TermList::max_term_bytes; };
    const Bytes first_list = TermList::write(count_terms(job, fits).commonest(trained_words));
    const TermList kept(first_list, most_terms);

    // The words that were left out are spelled, which changes the letters' ranks.
    report(job.progress, "ranking", 0.5);
    TermCounter counter =
        count_terms(job, [&](std::string_view word) { return kept.find(word).has_value(); });
    counter.add(upper_case, 0);
    for (int byte = 0; byte < 256; ++byte)
        counter.add(std::string(1, ascii::to_lower(static_cast<char>(byte))), 0);
    return TermList::write(counter.commonest(most_terms));
}

} // namespace nlc::nybble
