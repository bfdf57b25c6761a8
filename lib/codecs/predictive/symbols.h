#pragma once

#include "codecs/codec.h"
#include "codecs/predictive/experts.h"
#include "coding/range_coder.h"

#include <cstdint>

/// What lies between a predictor and the range coder.
namespace nlc::predictive {

using Frequencies = std::vector<std::uint32_t>;

struct GatedPredictor : Predictor {
    /// Throws FormatError.
    explicit GatedPredictor(const PredictorParts& stored);

    /// The frequency of each piece that could come next. Throws Stopped.
    const Frequencies& predict(Experts& opinions, const Stop& stop) const;

    Gate gate;
};

Interval interval_of(const Frequencies& frequencies, std::size_t symbol);

/// The encoder pads a payload to this size, which keeps decoding time in proportion to it.
std::size_t least_payload_bytes(std::size_t pieces);

/// Decodes symbols, and encodes them again to see whether the payload is the encoder's own.
class SymbolReader {
public:
    explicit SymbolReader(ByteView payload) : decoder_(payload) {}

    /// Throws DecodeError.
    std::size_t read(const Frequencies& frequencies);

    const RangeEncoder& echo() const { return echo_; }

private:
    RangeDecoder decoder_;
    RangeEncoder echo_;
};

/// A lexeme with the probability and the bits of `symbol`.
Lexeme explain_choice(const Frequencies& frequencies, std::size_t symbol);

/// The same with the piece's text and rank, and the likeliest pieces.
Lexeme explain_piece(const Vocabulary& vocabulary, const Frequencies& frequencies, Piece piece);

/// Gives the pieces' lexemes the stretches of `text` that they stand for, capitals and all.
void restore_casing(std::vector<Lexeme>& pieces, std::string_view text);

} // namespace nlc::predictive
