#pragma once

#include "archive/texts.h"
#include "coding/bytes.h"

#include <cstdint>

namespace nlc::archive {

/// A journal entry's texts, stored as they are and searched by scanning.
class PlainTexts final : public Texts {
public:
    static void encode(RecordSpan records, ByteWriter& out);

    /// Keeps views into `in`'s bytes. Throws FormatError.
    PlainTexts(ByteReader& in, std::uint32_t record_count);

    std::uint64_t count(std::string_view pattern) const override;
    Indexes find(std::string_view pattern) const override;
    void read(const Indexes& indexes, const Visitor& visit) const override;
    std::size_t extra_bytes() const override { return texts_.size() * sizeof(std::string_view); }

private:
    std::vector<std::string_view> texts_;
};

} // namespace nlc::archive
