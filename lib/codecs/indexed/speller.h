#pragma once

#include "codecs/indexed/lexicon.h"

#include <cstdint>

namespace nlc::indexed {

/// Reads a bit stream back into text.
class Speller {
public:
    explicit Speller(const Lexicon& lexicon);

    /// Throws DecodeError.
    std::string decode(ByteView payload) const;

private:
    class Output;

    struct Spelling {
        std::uint32_t offset : 24;
        std::uint32_t length : 6;
        std::uint32_t spacing : 2;
    };

    std::size_t find_ids(ByteView payload) const;

    Scheme scheme_;
    std::vector<Spelling> spellings_;
    std::string pool_;
};

} // namespace nlc::indexed
