#include "codecs/predictive/predictor.h"

#include "text/utf8.h"

namespace nlc::predictive {

void read_learnt_parts(ByteReader& reader, PredictorParts& parts)
{
    parts.vocabulary = reader.string();
    parts.network = reader.string();
    parts.tables.resize(reader.varint(1, max_tables));
    for (ByteView& table : parts.tables)
        table = reader.string();
    parts.gate = reader.string();
}

void write_learnt_parts(ByteWriter& writer, const PredictorParts& parts)
{
    writer.string(parts.vocabulary);
    writer.string(parts.network);
    writer.varint(parts.tables.size());
    for (const ByteView table : parts.tables)
        writer.string(table);
    writer.string(parts.gate);
}

std::vector<PredictorParts> read_parts(ByteView data)
{
    constexpr std::size_t max_priming_bytes = 1024;
    ByteReader reader(data);
    std::vector<PredictorParts> predictors(reader.varint(1, max_predictors));
    for (PredictorParts& parts : predictors) {
        parts.odds = reader.varint(1, odds_total);
        parts.capitals_odds = reader.varint(1, odds_total - 1);
        parts.lead = reader.raw(reader.varint(0, 1));
        parts.priming = reader.raw(reader.varint(0, max_priming_bytes));
        read_learnt_parts(reader, parts);
    }
    reader.expect_end();
    return predictors;
}

Bytes write_parts(const std::vector<PredictorParts>& predictors)
{
    ByteWriter writer;
    writer.varint(predictors.size());
    for (const PredictorParts& parts : predictors) {
        writer.varint(parts.odds);
        writer.varint(parts.capitals_odds);
        writer.string(parts.lead);
        writer.string(parts.priming);
        write_learnt_parts(writer, parts);
    }
    return writer.finish();
}

Predictor::Predictor(const PredictorParts& stored)
    : parts(stored), vocabulary(stored.vocabulary), network(stored.network, stored.shared_layers)
{
    require_format(vocabulary.size() == network.dimensions().pieces,
                   "its vocabulary and its network differ in size");
    for (const ByteView table : stored.tables)
        tables.emplace_back(table, vocabulary.size());

    Pieces priming = vocabulary.split(stored.priming);
    priming.insert(priming.begin(), vocabulary.end());
    require_format(priming.size() <= network.dimensions().window / 2, "its priming is too long");
    last_priming = priming.back();
    priming.pop_back();
    Workers alone(1);
    if (!priming.empty())
        network.read(priming, primed, alone);

    end.add(vocabulary.end(), 1);
    for (int byte = 0; byte < 256; ++byte) {
        const auto c = static_cast<char>(byte);
        (utf8::is_continuation(c) ? continuation_byte : any_byte).add(vocabulary.of_byte(c), 1);
    }
    for (std::size_t piece = 0; piece < vocabulary.size(); ++piece) {
        const std::string_view text = vocabulary.text(piece);
        if (!text.empty() && text.size() <= 3 &&
            text.find_first_not_of("0123456789abcdef") == text.npos)
            hex.add(piece, 1 << (4 * (3 - text.size())));
    }
}

std::size_t Predictor::experts() const
{
    std::size_t count = first_table_expert;
    for (const CountTable& table : tables)
        count += table.longest() - table.shortest() + 1;
    return count;
}

} // namespace nlc::predictive
