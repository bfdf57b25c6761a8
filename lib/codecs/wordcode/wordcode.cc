#include "codecs/wordcode/wordcode.h"

#include "codecs/term_list.h"
#include "text/ascii.h"
#include <nlc/text_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

namespace nlc::wordcode {
namespace {

constexpr std::size_t most_words = 1 << 20;
constexpr std::size_t trained_words = 30'000;
constexpr std::size_t shortest_word = 3;

/// A stream starts with its four codes, in this order.
enum Code : std::size_t { escape_code, word_code, capitalised_code, upper_case_code };
/// The encoder's choice: bytes that text does not use.
constexpr ByteView our_codes = "\x01\x02\x03\x04";
constexpr std::string_view digits = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

char other_case(char c) { return ascii::is_upper(c) ? ascii::to_lower(c) : ascii::to_upper(c); }

/// Set at the start of a sentence, where it swaps the case of the first letter.
class CaseFlag {
public:
    /// Its own inverse, so it serves both directions.
    char plain_byte(char c)
    {
        const char result = set_ ? other_case(c) : c;
        const bool keeps = c == ' ' || c == '\n' || c == '\r' || c == '\t';
        set_ = ascii::ends_sentence(c) || (set_ && keeps);
        return result;
    }

    std::string word(std::string_view listed, std::size_t code) const
    {
        std::string result = code == upper_case_code    ? ascii::upper_cased(listed)
                             : code == capitalised_code ? ascii::capitalised(listed)
                                                        : std::string(listed);
        result[0] = set_ ? other_case(result[0]) : result[0];
        return result;
    }

    void after_word(char terminator) { set_ = ascii::ends_sentence(terminator); }
    void after_escape() { set_ = false; }

private:
    bool set_ = true;
};

/// In bijective base 52, where no letters at all are 0.
std::string letters_of(std::size_t index)
{
    std::string letters;
    for (; index > 0; index = (index - 1) / digits.size())
        letters.insert(letters.begin(), digits[(index - 1) % digits.size()]);
    return letters;
}

class WordcodeCodec final : public Codec {
public:
    explicit WordcodeCodec(ByteView data) : words_(data, most_words) {}

    Bits encode(std::string_view text, const Stop&) const override
    {
        Bytes payload;
        walk(text, [&](std::string_view, const char*, ByteView bytes, auto) { payload += bytes; });
        return {payload, 8 * payload.size()};
    }

    std::string decode(ByteView payload, const Stop&, std::size_t) const override
    {
        require_frame(payload.size() >= our_codes.size(), "it is shorter than its four codes");
        const ByteView codes = payload.substr(0, our_codes.size());
        std::size_t at = codes.size();
        const auto escaped = [&] {
            require_frame(at < payload.size(), "it ends in the escape code");
            return payload[at++];
        };
        std::string text;
        CaseFlag flag;
        while (at < payload.size()) {
            const char byte = payload[at++];
            const std::size_t code = codes.find(byte);
            if (code == codes.npos) {
                text += flag.plain_byte(byte);
            } else if (code == escape_code) {
                text += escaped();
                flag.after_escape();
            } else {
                text += flag.word(read_word(payload, at), code);
                if (at < payload.size()) {
                    const char terminator = payload[at++];
                    text += terminator == codes[escape_code] ? escaped() : terminator;
                    flag.after_word(text.back());
                }
            }
            require_message_size(text.size());
        }
        return text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop&) const override
    {
        std::vector<Lexeme> lexemes;
        walk(text, [&](std::string_view source, const char* kind, ByteView bytes, auto rank) {
            lexemes.push_back(byte_lexeme(source, kind, bytes, rank));
        });
        return lexemes;
    }

    Statistics statistics() const override { return words_.statistics(); }

    std::optional<Bytes> dictionary() const override
    {
        Bytes file;
        for (std::size_t index = 0; index < words_.size(); ++index)
            file.append(words_[index]).push_back('\n');
        return file;
    }

private:
    std::string_view read_word(ByteView payload, std::size_t& at) const
    {
        std::size_t index = 0;
        for (; at < payload.size() && ascii::is_letter(payload[at]) && index < words_.size(); ++at)
            index = index * digits.size() + digits.find(payload[at]) + 1;
        require_frame(index < words_.size(), "a word's index is past the dictionary");
        return words_[index];
    }

    /// The code and letters for `run`, and its index, if that is no longer than spelling it.
    std::optional<std::pair<Bytes, std::size_t>> coded_word(std::string_view run,
                                                            const CaseFlag& flag) const
    {
        // A listed mark can have a letter after it, which would be read as part of its index.
        if (!ascii::is_letter(run[0]))
            return std::nullopt;
        for (const std::string& listed : {ascii::lower_cased(run), std::string(run)})
            if (const auto index = words_.find(listed))
                for (const Code code : {word_code, capitalised_code, upper_case_code})
                    if (flag.word(listed, code) == run && letters_of(*index).size() < run.size())
                        return std::pair(our_codes[code] + letters_of(*index), *index);
        return std::nullopt;
    }

    /// Calls `visit(text, kind, bytes, index)` for each part of the stream.
    template <typename Visitor>
    void walk(std::string_view text, Visitor visit) const
    {
        constexpr std::optional<std::size_t> no_index;
        visit("", "codes", our_codes, no_index);
        CaseFlag flag;
        for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
            end = std::max(ascii::run_end(text, at, ascii::is_letter), at + 1);
            const std::string_view run = text.substr(at, end - at);
            Bytes bytes;
            if (const auto word = coded_word(run, flag)) {
                bytes = word->first;
                if (end < text.size()) {
                    bytes.append(text[end] == our_codes[escape_code] ? 2 : 1, text[end]);
                    flag.after_word(text[end++]);
                }
                visit(text.substr(at, end - at), "lexeme", bytes, std::optional(word->second));
                continue;
            }
            for (const char c : run) {
                if (our_codes.find(c) == our_codes.npos) {
                    bytes += flag.plain_byte(c);
                } else {
                    bytes += {our_codes[escape_code], c};
                    flag.after_escape();
                }
            }
            visit(run, "literal", bytes, no_index);
        }
    }

    TermList words_;
};

std::vector<std::pair<std::string, double>> read_word_list(const Bytes& file)
{
    std::istringstream input(file);
    LineReader reader(input, "the word list", TermList::max_term_bytes);
    std::vector<std::pair<std::string, double>> words;
    while (auto word = reader.next()) {
        if (words.size() == most_words)
            throw InputError(fmt::format("a word list has at most {} words", most_words));
        words.emplace_back(std::move(*word), 0);
    }
    if (words.empty())
        throw InputError("the word list is empty");
    return words;
}

} // namespace

std::unique_ptr<Codec> load(ByteView data) { return std::make_unique<WordcodeCodec>(data); }

Bytes train(const TrainingJob& job)
{
    if (job.dictionary)
        return TermList::write(read_word_list(*job.dictionary));
    report(job.progress, "counting words", 0);
    TermCounter counter;
    for (const TrainingText& text : job.texts) {
        for (const std::string_view line : text.lines) {
            for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
                end = ascii::run_end(line, at, ascii::is_letter);
                if (end - at >= shortest_word && end - at <= TermList::max_term_bytes)
                    counter.add(ascii::lower_cased(line.substr(at, end - at)), text.weight);
            }
        }
    }
    return TermList::write(counter.commonest(trained_words));
}

} // namespace nlc::wordcode
