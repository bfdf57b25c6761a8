#pragma once

#include <nlc/api.h>
#include <nlc/error.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// A store of numbered records that stays compressed and can be searched.
namespace nlc::archive {

/// A record never spans segments, and indexing a segment takes about twelve times its text.
inline constexpr std::size_t max_segment_bytes = 4 << 20;
inline constexpr std::size_t max_record_bytes = max_segment_bytes;
/// A reference or a call sign; what is longer belongs in the text, where it is compressed.
inline constexpr std::size_t max_label_bytes = 255;
/// Far beyond any receiver, in either direction.
inline constexpr double max_snr_db = 1000;

/// UTC, in the years 0 to 9999.
using Time = std::chrono::time_point<std::chrono::system_clock, std::chrono::milliseconds>;

struct Record {
    std::string text;               ///< Any bytes.
    std::string label{};            ///< Empty for none. Need not be unique.
    std::optional<Time> time{};     ///< Need not ascend from record to record.
    std::optional<double> snr_db{}; ///< Kept to 0.01 dB.
};

/// Throws Error, naming the limit, if an archive cannot hold `record`.
NLC_API void check_limits(const Record& record);

/// Records count from 1.
using RecordNumber = std::uint64_t;

/// Both ends are included.
struct RecordRange {
    RecordNumber first;
    RecordNumber last;
};

/// Some records cannot be read. The others can.
class NLC_API DamageError : public Error {
public:
    DamageError(const std::filesystem::path& path, RecordRange records);
    RecordRange records() const { return records_; }

private:
    RecordRange records_;
};

struct ReaderOptions {
    /// Told of each damaged range that a query meets, after which the query goes on.
    /// Without it the query throws.
    std::function<void(const DamageError&)> on_damage{};
    /// Segments stay in memory, compressed, up to this size; the rest are read for each query.
    std::size_t cache_bytes = 64 << 20;
};

/// What Reader::verify found.
struct Health {
    std::vector<RecordRange> damaged;
    bool header_intact = true;
    std::uint64_t segments = 0;
    std::uint64_t journal_records = 0; ///< Stored, but not yet compressed.
};

/// The archive as it was when opened or last refreshed. Takes no lock, so it works beside a
/// Writer in any process. Use each Reader from one thread at a time.
///
/// A pattern is one or more bytes, matched exactly and within one record.
/// Visitors are called in ascending order of record, and must not call refresh().
class NLC_API Reader {
public:
    using NumberVisitor = std::function<void(RecordNumber)>;
    using RecordVisitor = std::function<void(RecordNumber, const Record&)>;

    explicit Reader(const std::filesystem::path& path, ReaderOptions options = {});
    Reader(Reader&&) noexcept;
    Reader& operator=(Reader&&) noexcept;
    ~Reader();

    /// Takes in the records stored since. Costs one small read if there are none.
    void refresh();

    /// The number of records, which is also the number of the last one.
    RecordNumber size() const;

    /// Both copies of the header are damaged, so there may have been more than size() records.
    bool header_lost() const;

    /// The number of matches, overlapping ones included.
    std::uint64_t count(std::string_view pattern);
    /// The number of records that match.
    std::uint64_t count_records(std::string_view pattern);
    /// Visits the numbers of the records that match.
    void find(std::string_view pattern, const NumberVisitor& visit);
    /// Visits the records that match.
    void search(std::string_view pattern, const RecordVisitor& visit);

    /// Throws Error if there is no such record, and DamageError even if `on_damage` is set.
    Record get(RecordNumber number);
    /// Throws Error, before visiting any, unless every record of `range` exists.
    void read(RecordRange range, const RecordVisitor& visit);
    void read_labelled(std::string_view label, const RecordVisitor& visit);
    /// Visits the records with `from` <= time <= `to`.
    void read_between(Time from, Time to, const RecordVisitor& visit);

    /// Reads the whole file again and checks it.
    Health verify();

private:
    class NLC_LOCAL Impl;
    std::unique_ptr<Impl> impl_;
};

struct WriterOptions {
    /// Text in a segment. Smaller segments compress worse, and damage touches fewer records.
    std::size_t segment_bytes = max_segment_bytes;
    /// The journal is folded at this size: about a thousand short messages.
    std::size_t fold_bytes = 128 << 10;
    /// Told, on the folding thread, of a fold that failed. Its records stay in the journal.
    /// Must not throw.
    std::function<void(const std::string& reason)> on_fold_error{};
};

/// The one writer of an archive. Threads may share it.
///
/// When a call returns, its records are on disk and visible to readers. When it throws, or
/// the process dies in it, either none or all of them are, and earlier records are untouched.
class NLC_API Writer {
public:
    /// Yields the next record, or nothing at the end.
    using RecordSource = std::function<std::optional<Record>()>;

    /// Creates the archive if there is none. Throws Error if it has a writer already.
    explicit Writer(const std::filesystem::path& path, WriterOptions options = {});
    Writer(Writer&&) noexcept;
    Writer& operator=(Writer&&) noexcept;
    /// Leaves the journal for the next writer to fold.
    ~Writer();

    RecordNumber size() const;

    /// Journals the records and returns the number of the last. A thread of the writer's own
    /// folds the journal; this waits for it only when it is a whole segment behind.
    RecordNumber append(const std::vector<Record>& records);
    RecordNumber append(const Record& record);

    /// Compresses any amount of records straight into segments, one segment in memory at a
    /// time, and returns how many there were. `source` must not call this writer. A few records
    /// go to the journal, unless it is full or folding it is quick; none at all fold it.
    std::uint64_t add_all(const RecordSource& source);

    /// Compresses the journal now.
    void fold();
    /// The same if the last segment is so small that this takes only milliseconds.
    void fold_if_quick();

private:
    class NLC_LOCAL Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace nlc::archive
