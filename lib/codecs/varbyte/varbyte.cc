#include "codecs/varbyte/varbyte.h"

#include "codecs/term_list.h"
#include "text/ascii.h"

#include <fmt/core.h>

#include <algorithm>

namespace nlc::varbyte {
namespace {

constexpr std::size_t most_terms = 1 << 15;
constexpr std::size_t short_indexes = 0x80;
// Indexes below 128 never need two bytes, so those forms are free for escapes: 0 turns an implied
// space off or on, and any other is the length of a literal.
constexpr std::size_t flip_space = 0;
constexpr std::size_t longest_literal = short_indexes - 1;

bool is_word_byte(char c) { return ascii::is_alphanumeric(c) || ascii::is_high(c); }

/// A space is implied before a word or an opening bracket, unless what is before it clings to it.
bool implies_space(std::string_view before, char next)
{
    constexpr std::string_view clinging = "'(-/$\" \n";
    return !before.empty() && clinging.find(before.back()) == clinging.npos &&
           (is_word_byte(next) || next == '(');
}

/// Calls `emit(token, whether a space is implied, whether that is wrong)` for each token.
template <typename Emit>
void split(std::string_view text, Emit emit)
{
    for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
        const std::string_view before = text.substr(0, at);
        const bool spaced = text[at] == ' ' && at + 1 < text.size();
        at += spaced;
        end = std::clamp(ascii::run_end(text.substr(0, at + longest_literal), at, is_word_byte),
                         at + 1, text.size());
        const bool implied = implies_space(before, text[at]);
        emit(text.substr(at, end - at), spaced, implied != spaced);
    }
}

Bytes two_bytes(std::size_t value)
{
    return {static_cast<char>(value >> 8), static_cast<char>(value)};
}
Bytes long_index(std::size_t index) { return two_bytes(0x8000 | index); }

class VarbyteCodec final : public Codec {
public:
    explicit VarbyteCodec(ByteView data) : terms_(data, most_terms) {}

    Bits encode(std::string_view text, const Stop&) const override
    {
        Bytes payload;
        split(text, [&](std::string_view token, bool, bool flipped) {
            payload += (flipped ? long_index(flip_space) : "") + code_of(token);
        });
        return {payload, 8 * payload.size()};
    }

    std::string decode(ByteView payload, const Stop&, std::size_t) const override
    {
        const auto take = [&payload](std::size_t size) {
            require_frame(size <= payload.size(), "it ends inside an index or a literal");
            payload.remove_prefix(size);
            return ByteView(payload.data() - size, size);
        };
        std::string text;
        bool flipped = false;
        while (!payload.empty()) {
            std::size_t index = static_cast<unsigned char>(take(1)[0]);
            const bool is_long = index >= short_indexes;
            if (is_long)
                index = (index - short_indexes) << 8 | static_cast<unsigned char>(take(1)[0]);
            if (is_long && index == flip_space) {
                require_frame(!flipped && !payload.empty(), "a change of spacing has no token");
                flipped = true;
                continue;
            }
            const bool is_literal = is_long && index < short_indexes;
            require_frame(is_literal || index < terms_.size(), "an index is past the dictionary");
            const std::string_view token = is_literal ? take(index) : terms_[index];
            if (implies_space(text, token[0]) != flipped)
                text += ' ';
            text += token;
            require_message_size(text.size());
            flipped = false;
        }
        return text;
    }

    std::vector<Lexeme> explain(std::string_view text, const Stop&) const override
    {
        std::vector<Lexeme> lexemes;
        split(text, [&](std::string_view token, bool spaced, bool flipped) {
            if (flipped)
                lexemes.push_back(byte_lexeme(spaced ? " " : "",
                                              spaced ? "add space" : "remove space",
                                              long_index(flip_space)));
            const auto rank = terms_.find(token);
            lexemes.push_back(
                byte_lexeme(token, rank ? "lexeme" : "literal", code_of(token), rank));
            lexemes.back().implied_space = spaced && !flipped;
        });
        return lexemes;
    }

    Statistics statistics() const override { return terms_.statistics(); }

    std::optional<Bytes> dictionary() const override
    {
        Bytes file = two_bytes(terms_.size());
        for (std::size_t rank = 0; rank < terms_.size(); ++rank)
            file.append(terms_[rank]).push_back('\0');
        return file;
    }

private:
    Bytes code_of(std::string_view token) const
    {
        const auto index = terms_.find(token);
        if (!index)
            return long_index(token.size()).append(token);
        return *index < short_indexes ? Bytes(1, static_cast<char>(*index)) : long_index(*index);
    }

    TermList terms_;
};

std::vector<std::pair<std::string, double>> read_dictionary(ByteView file)
{
    const std::size_t stated = BitReader(file).read(16);
    std::vector<std::pair<std::string, double>> terms;
    std::size_t at = 2;
    for (std::size_t end = 0; (end = file.find('\0', at)) != file.npos; at = end + 1) {
        if (end == at || end - at > TermList::max_term_bytes || terms.size() == most_terms)
            throw InputError("a varbyte dictionary has at most 32768 terms, of 1 to 255 bytes");
        terms.emplace_back(file.substr(at, end - at), 0);
    }
    if (at != file.size() || terms.size() != stated)
        throw InputError(fmt::format("this is no varbyte dictionary, or it is truncated: it says "
                                     "{} terms and has {} that end in NUL",
                                     stated, terms.size()));
    return terms;
}

} // namespace

std::unique_ptr<Codec> load(ByteView data) { return std::make_unique<VarbyteCodec>(data); }

Bytes train(const TrainingJob& job)
{
    if (job.dictionary)
        return TermList::write(read_dictionary(*job.dictionary));
    report(job.progress, "counting terms", 0);
    TermCounter counter;
    for (const TrainingText& text : job.texts)
        for (const std::string& line : text.lines)
            split(line, [&](std::string_view token, bool, bool) {
                if (token[0] != '\0')
                    counter.add(token, text.weight);
            });
    return TermList::write(counter.commonest(most_terms));
}

} // namespace nlc::varbyte
