#pragma once

#include "archive/texts.h"
#include "archive/wavelet_tree.h"

#include <array>
#include <cstdint>

namespace nlc::archive {

/// A segment's texts: an FM-index over their Burrows-Wheeler transform.
///
/// It stores no positions. Walking backward from row i spells record i, and walking forward
/// from a match ends at the row that is its record's index.
class FmIndex final : public Texts {
public:
    static void encode(RecordSpan records, ByteWriter& out);

    /// Keeps views into `in`'s bytes; see RunBits::overread_bytes. Throws FormatError.
    FmIndex(ByteReader& in, std::uint32_t record_count);

    std::uint64_t count(std::string_view pattern) const override;
    Indexes find(std::string_view pattern) const override;
    void read(const Indexes& indexes, const Visitor& visit) const override;
    std::size_t extra_bytes() const override { return sizeof(*this) + tree_.sample_bytes(); }

private:
    Span rows_starting_with(std::string_view pattern) const;
    Indexes find_from_matches(Span matches) const;
    Indexes find_from_records(Span matches) const;
    template <class Vector, class Step>
    void walk_back(const std::vector<Vector>& bits, std::vector<Probe> walks, Step step) const;
    template <class Vector>
    void spell(const std::vector<Vector>& bits, const Indexes& indexes, const Visitor& visit) const;

    std::uint32_t record_count_;
    WaveletTree tree_;
    /// The first row that starts with each symbol, then the number of rows.
    std::array<std::uint32_t, symbol_count + 1> first_row_{};
};

} // namespace nlc::archive
