#include "codecs/term_list.h"

#include "coding/bytes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc {

std::vector<std::pair<std::string, double>> TermCounter::commonest(std::size_t most) const
{
    std::vector<std::pair<std::string, double>> terms(counts_.begin(), counts_.end());
    std::sort(terms.begin(), terms.end(), [](const auto& a, const auto& b) {
        return a.second != b.second ? a.second > b.second : a.first < b.first;
    });
    terms.resize(std::min(terms.size(), most));
    return terms;
}

TermList::TermList(ByteView data, std::size_t most_terms)
{
    ByteReader reader(data);
    const std::size_t size = reader.varint(0, std::min(most_terms, data.size()));
    ranks_.reserve(size);
    while (terms_.size() < size) {
        terms_.push_back(reader.raw(reader.varint(1, max_term_bytes)));
        counts_.push_back(static_cast<double>(reader.varint()));
        ranks_.emplace(terms_.back(), terms_.size() - 1);
    }
    reader.expect_end();
}

Bytes TermList::write(const std::vector<std::pair<std::string, double>>& terms)
{
    ByteWriter writer;
    writer.varint(terms.size());
    for (const auto& [term, count] : terms) {
        writer.string(term);
        writer.varint(std::llround(count));
    }
    return writer.finish();
}

std::optional<std::size_t> TermList::find(std::string_view term) const
{
    const auto found = ranks_.find(term);
    return found == ranks_.end() ? std::nullopt : std::optional(found->second);
}

Statistics TermList::statistics() const
{
    const std::size_t shown = std::min<std::size_t>(8, size());
    const double tokens = std::accumulate(counts_.begin(), counts_.end(), 0.0);
    return {{{"terms", std::to_string(size())},
             {"tokens", fmt::format("{:.0f}", tokens)},
             {"commonest",
              fmt::format("({})", fmt::join(terms_.data(), terms_.data() + shown, ") ("))}},
            tokens > 0 ? counts_ : std::vector<double>(),
            {}};
}

Lexeme byte_lexeme(std::string_view text, std::string kind, ByteView bytes,
                   std::optional<std::size_t> rank)
{
    Lexeme lexeme;
    lexeme.text = text;
    lexeme.kind = std::move(kind);
    lexeme.rank = rank;
    for (const unsigned char byte : bytes)
        lexeme.id += binary_digits(byte, 8);
    lexeme.bits = static_cast<double>(lexeme.id.size());
    return lexeme;
}

} // namespace nlc
