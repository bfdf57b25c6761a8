#pragma once

#include "support.h"

#include <nlc/archive.h>

#include <array>
#include <cstdint>
#include <fstream>
#include <iterator>
#include <random>

namespace nlc::archive {

inline bool operator==(const Record& a, const Record& b)
{
    return a.text == b.text && a.label == b.label && a.time == b.time && a.snr_db == b.snr_db;
}

using test::says;
using Records = std::vector<Record>;
using Numbers = std::vector<RecordNumber>;

inline Time at_ms(std::int64_t ms) { return Time(Time::duration(ms)); }

inline Writer::RecordSource source_of(Records records)
{
    return [records = std::move(records), next = std::size_t{0}]() mutable {
        return next < records.size() ? std::optional(records[next++]) : std::nullopt;
    };
}

inline WriterOptions small_segments(std::size_t segment_bytes,
                                    std::size_t fold_bytes = max_segment_bytes)
{
    return {segment_bytes, fold_bytes};
}

/// A record that follows from its number alone, and compresses little.
inline Record numbered_record(RecordNumber number)
{
    std::minstd_rand random(static_cast<unsigned>(number));
    auto text = "<" + std::to_string(number) + ">";
    for (auto length = random() % 40; length > 0; --length)
        text += static_cast<char>('a' + random() % 26);
    return {text, "M0ABC", at_ms(static_cast<std::int64_t>(number) * 1000), 3.25};
}

inline Records numbered_records(RecordNumber first, RecordNumber last)
{
    Records records;
    for (auto number = first; number <= last; ++number)
        records.push_back(numbered_record(number));
    return records;
}

inline Records all_records(Reader& reader)
{
    Records records;
    if (reader.size() > 0)
        reader.read({1, reader.size()}, [&](RecordNumber, auto& r) { records.push_back(r); });
    return records;
}

/// A path for an archive, in a folder that goes with the test.
struct ArchiveFixture {
    Records stored() const
    {
        Reader reader(path);
        return all_records(reader);
    }

    std::string file_bytes() const
    {
        std::ifstream in(path, std::ios::binary);
        return {std::istreambuf_iterator<char>(in), {}};
    }

    void set_file_bytes(const std::string& bytes) const
    {
        std::filesystem::remove(path);
        std::ofstream(path, std::ios::binary) << bytes;
    }

    test::Scratch scratch;
    std::filesystem::path path = scratch.path("log.nlca");
};

} // namespace nlc::archive
