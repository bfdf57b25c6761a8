#include "archive/chunk.h"

#include "archive/fm_index.h"
#include "archive/plain_texts.h"

#include <cmath>
#include <numeric>

namespace nlc::archive {
namespace {

constexpr double snr_steps_per_db = 100;
constexpr auto max_snr_steps = static_cast<std::int64_t>(max_snr_db * snr_steps_per_db);

} // namespace

const std::size_t Chunk::padding_bytes = RunBits::overread_bytes;

std::string encode_body(ChunkKind kind, RecordSpan records)
{
    std::vector<NumberColumn::Value> times;
    std::vector<NumberColumn::Value> snrs;
    for (const auto& record : records) {
        times.emplace_back();
        snrs.emplace_back();
        if (record.time)
            times.back() = record.time->time_since_epoch().count();
        if (record.snr_db)
            snrs.back() = std::llround(*record.snr_db * snr_steps_per_db);
    }

    ByteWriter body;
    body.string(LabelColumn::encode(records));
    body.string(NumberColumn::encode(times));
    body.string(NumberColumn::encode(snrs));
    if (kind == ChunkKind::segment)
        FmIndex::encode(records, body);
    else
        PlainTexts::encode(records, body);
    return body.finish();
}

Chunk::Chunk(ChunkKind kind, std::uint32_t record_count, std::string body)
    : kind_(kind), record_count_(record_count), body_(std::move(body))
{
    body_.append(padding_bytes, '\0');
    ByteReader in({body_.data(), body_.size() - padding_bytes});
    labels_ = LabelColumn(in.string(), record_count);
    times_ = NumberColumn(in.string(), record_count, min_time_ms, max_time_ms);
    snrs_ = NumberColumn(in.string(), record_count, -max_snr_steps, max_snr_steps);
    text_code_ = in.rest();
}

const Texts& Chunk::texts()
{
    if (!texts_) {
        ByteReader in(text_code_);
        std::unique_ptr<Texts> texts;
        if (kind_ == ChunkKind::segment)
            texts = std::make_unique<FmIndex>(in, record_count_);
        else
            texts = std::make_unique<PlainTexts>(in, record_count_);
        in.expect_end();
        texts_ = std::move(texts);
    }
    return *texts_;
}

std::uint64_t Chunk::text_bytes() const
{
    return kind_ == ChunkKind::segment ? ByteReader(text_code_).varint(0, max_segment_bytes)
                                       : text_code_.size();
}

Indexes Chunk::all() const
{
    Indexes indexes(record_count_);
    std::iota(indexes.begin(), indexes.end(), 0);
    return indexes;
}

Indexes Chunk::between(Time from, Time to) const
{
    Indexes found;
    for (std::uint32_t index = 0; index < record_count_; ++index) {
        const auto time = times_.at(index);
        if (time && from.time_since_epoch().count() <= *time &&
            *time <= to.time_since_epoch().count())
            found.push_back(index);
    }
    return found;
}

void Chunk::read(const Indexes& indexes, const Visitor& visit)
{
    if (indexes.empty())
        return;
    texts().read(indexes, [&](std::uint32_t index, std::string text) {
        Record record{std::move(text), labels_.at(index)};
        if (const auto time = times_.at(index))
            record.time = Time(Time::duration(*time));
        if (const auto snr = snrs_.at(index))
            record.snr_db = static_cast<double>(*snr) / snr_steps_per_db;
        visit(index, std::move(record));
    });
}

std::size_t Chunk::memory_bytes() const
{
    return sizeof(*this) + body_.size() + labels_.memory_bytes() + times_.memory_bytes() +
           snrs_.memory_bytes() + (texts_ ? texts_->extra_bytes() : 0);
}

} // namespace nlc::archive
