#pragma once

#include <nlc/message.h>

#include <vector>

namespace nlc::predictive {

/// Which letters have capitals. A model carries its own, since Unicode's tables change and
/// languages differ: the capital of a Turkish i has a dot. Other bytes are left as they are.
class Alphabet {
public:
    enum class Case { none, small, capital };

    struct Letter {
        Case letter_case = Case::none;
        std::size_t bytes = 1;
    };

    /// `pairs` is UTF-8: each small letter, then its capital. Throws FormatError.
    explicit Alphabet(ByteView pairs);

    static const Alphabet& ascii();

    /// The character that `text`, which is not empty, begins with.
    Letter first_letter(std::string_view text) const;

    /// Where the first character that has a case is; the text's size if there is none.
    std::size_t find_letter(std::string_view text) const;

    /// Whether it has two or more capitals and no small letter.
    bool is_all_capitals(std::string_view text) const;

    std::string upper_cased(std::string_view text) const;
    std::string lower_cased(std::string_view text) const;

    /// These change only the first character that has a case.
    std::string capitalised(std::string_view text) const;
    std::string uncapitalised(std::string_view text) const;

    /// A letter has at most this many times the bytes of its counterpart.
    static constexpr std::size_t most_growth = 2;

private:
    /// Sorted by the first of each pair.
    using Mapping = std::vector<std::pair<char32_t, char32_t>>;

    std::string with_first_mapped(const Mapping& mapping, std::string_view text) const;

    Mapping to_capital_;
    Mapping to_small_;
};

} // namespace nlc::predictive
