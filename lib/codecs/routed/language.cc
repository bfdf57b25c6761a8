#include "codecs/routed/language.h"

#include "codecs/predictive/capitals.h"
#include "text/ascii.h"

#include <algorithm>

namespace nlc::routed {
namespace {

using predictive::Alphabet;

constexpr std::size_t max_name_bytes = 32;
constexpr std::size_t max_case_pairs_bytes = 16384;
constexpr int max_slack_bits = 16;

LanguageParts read_language(ByteReader& reader, ByteView shared_layers)
{
    LanguageParts parts;
    parts.name = reader.raw(reader.varint(1, max_name_bytes));
    require_format(std::all_of(parts.name.begin(), parts.name.end(), ascii::is_alphanumeric),
                   "a language's name is not letters and digits");
    parts.odds = reader.varint(1, max_odds);
    for (const Casing casing : {as_typed, first_capital, all_capitals}) {
        parts.casing_odds[casing] = reader.varint(casing == as_typed ? 1 : 0, max_odds);
        parts.starts[casing] = reader.varint(0, predictive::max_pieces - 1);
        parts.slack_bits[casing] = static_cast<int>(reader.varint(0, max_slack_bits));
    }
    parts.case_pairs = reader.raw(reader.varint(0, max_case_pairs_bytes));
    predictive::read_learnt_parts(reader, parts.predictor);
    parts.predictor.shared_layers = shared_layers;
    return parts;
}

/// As a sentence does, perhaps behind a quotation mark; not as an acronym or a call sign does.
bool begins_with_capital(const Alphabet& alphabet, std::string_view text)
{
    const std::size_t at = alphabet.find_letter(text);
    if (at == text.size() || (at > 0 && at > alphabet.first_letter(text).bytes))
        return false;
    const Alphabet::Letter first = alphabet.first_letter(text.substr(at));
    const std::string_view rest = text.substr(at + first.bytes);
    const bool is_code =
        !rest.empty() && (ascii::is_digit(rest[0]) ||
                          alphabet.first_letter(rest).letter_case == Alphabet::Case::capital);
    return first.letter_case == Alphabet::Case::capital && !is_code;
}

} // namespace

ModelParts read_model(ByteView data)
{
    ByteReader reader(data);
    ModelParts model;
    model.shared_layers = reader.string();
    model.languages.resize(reader.varint(1, max_languages));
    for (LanguageParts& language : model.languages)
        language = read_language(reader, model.shared_layers);
    reader.expect_end();
    return model;
}

Bytes write_model(const ModelParts& model)
{
    ByteWriter writer;
    writer.string(model.shared_layers);
    writer.varint(model.languages.size());
    for (const LanguageParts& parts : model.languages) {
        writer.string(parts.name);
        writer.varint(parts.odds);
        for (const Casing casing : {as_typed, first_capital, all_capitals}) {
            writer.varint(parts.casing_odds[casing]);
            writer.varint(parts.starts[casing]);
            writer.varint(parts.slack_bits[casing]);
        }
        writer.string(parts.case_pairs);
        predictive::write_learnt_parts(writer, parts.predictor);
    }
    return writer.finish();
}

Language::Language(const LanguageParts& stored)
    : parts(stored), casing_odds(stored.casing_odds.begin(), stored.casing_odds.end()),
      alphabet(stored.case_pairs), predictor(stored.predictor)
{
    for (const Piece start : stored.starts)
        require_format(start < predictor.vocabulary.size(), "it starts with a piece that it lacks");
}

Casing Language::casing_of(std::string_view text) const
{
    if (casing_odds[all_capitals] > 0 && alphabet.is_all_capitals(text))
        return all_capitals;
    if (casing_odds[first_capital] > 0 && begins_with_capital(alphabet, text))
        return first_capital;
    return as_typed;
}

std::string Language::without_casing(std::string_view text, Casing casing) const
{
    return casing == all_capitals    ? alphabet.lower_cased(text)
           : casing == first_capital ? alphabet.uncapitalised(text)
                                     : std::string(text);
}

std::string Language::with_casing(std::string_view spelt, Casing casing) const
{
    return casing == all_capitals    ? alphabet.upper_cased(spelt)
           : casing == first_capital ? alphabet.capitalised(spelt)
                                     : std::string(spelt);
}

CasedRendering Language::opening(Casing casing) const
{
    return {{parts.starts[casing], casing == all_capitals, {}}, casing};
}

CasedRendering Language::sketch(std::string_view text) const
{
    CasedRendering message = opening(casing_of(text));
    const std::string spelt = std::string(message_lead) + without_casing(text, message.casing);
    message.pieces = predictor.vocabulary.split(spelt);
    return message;
}

CasedRendering Language::render(std::string_view text) const
{
    // A network with a start of its own for capitals has learnt them as small letters.
    const bool knows_capitals = parts.starts[all_capitals] != parts.starts[first_capital];
    if (knows_capitals || casing_of(text) != all_capitals)
        return sketch(text);
    CasedRendering message = opening(all_capitals);
    const std::string small = std::string(message_lead) + alphabet.lower_cased(text);
    message.pieces = predictive::ordinary_form(predictor, alphabet, small);
    return message;
}

} // namespace nlc::routed
