#pragma once

#include "codecs/predictive/counts.h"
#include "codecs/predictive/gate.h"
#include "codecs/predictive/network.h"

#include <cstdint>

namespace nlc::predictive {

/// The odds of the choices that start a payload are out of this.
inline constexpr std::uint32_t odds_total = 4096;
inline constexpr std::size_t max_predictors = 4;
inline constexpr std::size_t max_tables = 4;

/// The stored form of a predictor. The views belong to the caller.
struct PredictorParts {
    /// Its weight among the model's predictors.
    std::uint32_t odds = 1;
    /// How often a message is all in capitals, out of `odds_total`.
    std::uint32_t capitals_odds = 64;
    /// Put before each message, so that its first word is like any other.
    std::string_view lead;
    /// Text that the network reads after the end-of-text piece and before each message.
    std::string_view priming;
    ByteView vocabulary;
    ByteView network;
    /// The layers of a network that has none of its own. Only a routed model stores them.
    ByteView shared_layers;
    std::vector<ByteView> tables;
    ByteView gate;
};

/// Throws FormatError.
std::vector<PredictorParts> read_parts(ByteView data);
Bytes write_parts(const std::vector<PredictorParts>& predictors);

/// The vocabulary, the network, the tables and the gate alone.
void read_learnt_parts(ByteReader& reader, PredictorParts& parts);
void write_learnt_parts(ByteWriter& writer, const PredictorParts& parts);

/// The experts that every predictor has. Those of its count tables follow them.
enum Expert : std::size_t {
    network_expert,
    flat_network_expert,
    end_expert,
    byte_expert,
    hex_expert,
    recent_expert,
    surprising_expert,
    follower_expert,
    match_expert,
    first_table_expert
};

/// Everything that predicts pieces but the gate. Immutable.
struct Predictor {
    /// Throws FormatError.
    explicit Predictor(const PredictorParts& stored);

    std::size_t experts() const;

    PredictorParts parts;
    Vocabulary vocabulary;
    Network network;
    std::vector<CountTable> tables;
    /// The network's state before the last piece of its priming, which each message reads anew.
    KeyValueCache primed;
    Piece last_priming = 0;
    /// Opinions that do not depend on the message.
    Candidates end, any_byte, continuation_byte, hex;
};

/// A message as a predictor codes it.
struct Rendering {
    /// What the network reads just before the message.
    Piece start = 0;
    /// If set, the decoder upper-cases the text of the pieces.
    bool capitals = false;
    /// Of the lead and the text, without the end.
    Pieces pieces;
};

} // namespace nlc::predictive
