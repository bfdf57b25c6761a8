#pragma once

#include "codecs/predictive/alphabet.h"
#include "codecs/predictive/symbols.h"

#include <array>
#include <cstdint>

namespace nlc::routed {

using predictive::Frequencies;
using predictive::Piece;

/// What the decoder does to the text of the pieces.
enum Casing : std::size_t { as_typed, first_capital, all_capitals, casing_count };

/// Put before each message, so that its first word is like any other.
inline constexpr std::string_view message_lead = " ";

inline constexpr std::size_t max_languages = 64;
inline constexpr std::uint32_t max_odds = 1 << 16;

/// The stored form of a language. The views belong to the caller.
struct LanguageParts {
    std::string_view name;
    /// Its weight among the model's languages.
    std::uint32_t odds = 1;
    /// Only `as_typed` must be above 0.
    std::array<std::uint32_t, casing_count> casing_odds{1, 0, 0};
    /// What the network reads first, which tells it the casing.
    std::array<Piece, casing_count> starts{};
    /// How many bits a frame may be shorter than the chance of ending there asks for. It suits
    /// careless text to be generous, since that may end anywhere.
    std::array<int, casing_count> slack_bits{};
    /// Each small letter, then its capital.
    std::string_view case_pairs;
    /// Only its vocabulary, network, tables and gate are stored.
    predictive::PredictorParts predictor;
};

struct ModelParts {
    ByteView shared_layers;
    std::vector<LanguageParts> languages;
};

/// Throws FormatError.
ModelParts read_model(ByteView data);
Bytes write_model(const ModelParts& model);

/// A message as one language codes it.
struct CasedRendering : predictive::Rendering {
    Casing casing = as_typed;
};

/// A language, or a kind of traffic such as weather reports. Immutable.
class Language {
public:
    /// Throws FormatError.
    explicit Language(const LanguageParts& stored);

    /// Takes the capitals that a casing can stand for out of `text`, and splits the rest.
    CasedRendering render(std::string_view text) const;

    /// The same, quicker: text in capitals stays in small letters, not in its likeliest casing.
    CasedRendering sketch(std::string_view text) const;

    /// A message whose pieces are yet to come.
    CasedRendering opening(Casing casing) const;

    /// The message whose pieces, less the lead, spell `spelt`.
    std::string with_casing(std::string_view spelt, Casing casing) const;

    LanguageParts parts;
    Frequencies casing_odds;
    predictive::Alphabet alphabet;
    predictive::GatedPredictor predictor;

private:
    Casing casing_of(std::string_view text) const;
    std::string without_casing(std::string_view text, Casing casing) const;
};

} // namespace nlc::routed
