#include "archive/packing.h"
#include "archive/store.h"
#include "archive/tail.h"

#include <nlc/archive.h>

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <iterator>
#include <mutex>
#include <thread>

namespace nlc::archive {
namespace {

// What a record takes in a fold beside its bytes, so that empty records fill the journal too.
constexpr std::size_t record_overhead_bytes = 64;

std::uint64_t journal_weight(const ChunkHead& head)
{
    return head.kind == ChunkKind::journal
               ? head.body_bytes + head.record_count() * record_overhead_bytes
               : 0;
}

std::uint64_t journal_weight(const std::vector<EncodedChunk>& chunks)
{
    std::uint64_t weight = 0;
    for (const auto& chunk : chunks)
        weight += journal_weight(chunk.head);
    return weight;
}

WriterOptions checked(WriterOptions options)
{
    if (options.segment_bytes < 1 || options.segment_bytes > max_segment_bytes) {
        throw InputError(fmt::format("a segment holds 1 to {} bytes, not {}", max_segment_bytes,
                                     options.segment_bytes));
    }
    options.fold_bytes = std::clamp<std::size_t>(options.fold_bytes, 1, max_segment_bytes);
    return options;
}

} // namespace

class Writer::Impl {
public:
    Impl(const std::filesystem::path& path, WriterOptions options)
        : options_(checked(std::move(options))), store_(path)
    {
        const auto& header = store_.header();
        for (const auto& stored : scan_chunks(store_.file(), header.tail_begin, header.tail_end,
                                              {1, header.record_count}))
            unfolded_bytes_ += journal_weight(stored.head);
        folder_ = std::thread([this] { fold_when_asked(); });
    }

    ~Impl()
    {
        {
            const std::lock_guard lock(store_mutex_);
            stopping_ = true;
        }
        wake_folder_.notify_one();
        folder_.join();
    }

    RecordNumber size()
    {
        const std::lock_guard lock(store_mutex_);
        return store_.header().record_count;
    }

    RecordNumber append(const std::vector<Record>& records)
    {
        for (const auto& record : records)
            check_limits(record);
        if (unfolded_bytes() > max_segment_bytes)
            catch_up();
        const std::lock_guard lock(store_mutex_);
        journal(to_entries(records));
        return store_.header().record_count;
    }

    std::uint64_t add_all(const RecordSource& source)
    {
        const std::scoped_lock lock(fold_mutex_, store_mutex_);
        const auto before = store_.header().record_count;
        Batcher batcher(source, options_.segment_bytes);
        auto batch = batcher.next_batch();
        if (batcher.exhausted()) {
            add_within_one_segment(std::move(batch));
            return store_.header().record_count - before;
        }

        fold_with({});
        auto first = before + 1;
        store_.add_segments([&]() -> std::optional<EncodedChunk> {
            if (batch.empty())
                return std::nullopt;
            auto segment = encode_chunk(ChunkKind::segment, first, {batch.begin(), batch.end()});
            first += batch.size();
            batch.clear();
            batch = batcher.next_batch();
            return segment;
        });
        return store_.header().record_count - before;
    }

    void fold()
    {
        const std::lock_guard folding(fold_mutex_);
        fold_beside_appends();
    }

    void fold_if_quick()
    {
        const std::scoped_lock lock(fold_mutex_, store_mutex_);
        if (is_quick_to_fold(store_.file(), store_.header()))
            fold_with({});
    }

private:
    std::uint64_t unfolded_bytes()
    {
        const std::lock_guard lock(store_mutex_);
        return unfolded_bytes_;
    }

    bool tail_is_folded() const
    {
        return unfolded_bytes_ == 0 && store_.header().tail_begin == store_.header().settled_end;
    }

    void catch_up()
    {
        const std::lock_guard folding(fold_mutex_);
        if (unfolded_bytes() > max_segment_bytes)
            fold_beside_appends();
    }

    std::vector<EncodedChunk> to_segments(const std::vector<Record>& records,
                                          RecordNumber last) const
    {
        return pack(ChunkKind::segment, last - records.size() + 1, records, options_.segment_bytes);
    }

    /// Needs store_mutex_.
    std::vector<EncodedChunk> to_entries(const std::vector<Record>& records) const
    {
        return pack(ChunkKind::journal, store_.header().record_count + 1, records,
                    max_segment_bytes);
    }

    /// Needs store_mutex_.
    void journal(const std::vector<EncodedChunk>& entries)
    {
        if (!entries.empty())
            store_.extend_tail(entries);
        unfolded_bytes_ += journal_weight(entries);
        wake_folder_.notify_one();
    }

    /// Needs both mutexes. The records join the last segment, so that they compress as one text.
    /// That sorts all of it again, so a few wait in the journal unless the segment is small.
    void add_within_one_segment(std::vector<Record> records)
    {
        if (!records.empty() && !is_quick_to_fold(store_.file(), store_.header())) {
            const auto entries = to_entries(records);
            if (unfolded_bytes_ + journal_weight(entries) < options_.fold_bytes)
                return journal(entries);
        }
        fold_with(std::move(records));
    }

    /// Needs both mutexes.
    void fold_with(std::vector<Record> more)
    {
        if (more.empty() && tail_is_folded())
            return;
        auto records = read_tail(store_.file(), store_.header());
        if (!records) {
            store_.settle(store_.header().tail_end);
            records.emplace();
        }
        const auto last = store_.header().record_count + more.size();
        std::move(more.begin(), more.end(), std::back_inserter(*records));
        if (const auto segments = to_segments(*records, last); !segments.empty())
            store_.replace_tail(segments, segments.size() - 1);
        unfolded_bytes_ = 0;
        failed_at_bytes_ = 0;
    }

    /// Needs fold_mutex_. Appends go on while it reads and sorts, and wait only for its writes.
    void fold_beside_appends()
    {
        std::unique_lock lock(store_mutex_);
        if (tail_is_folded())
            return;
        const auto start = store_.header();
        const auto folded_bytes = unfolded_bytes_;
        lock.unlock();

        const auto records = read_tail(store_.file(), start);
        auto chunks =
            records ? to_segments(*records, start.record_count) : std::vector<EncodedChunk>();

        lock.lock();
        const auto latecomers = list_tail(store_.file(), store_.header(), start.tail_end);
        if (chunks.empty() || !latecomers) {
            // Rewriting a damaged tail would destroy what someone might yet recover from it.
            store_.settle(start.tail_end);
        } else {
            const auto full_count = chunks.size() - 1;
            for (const auto& stored : *latecomers)
                chunks.push_back(copy_chunk(store_.file(), stored));
            store_.replace_tail(chunks, full_count);
        }
        unfolded_bytes_ -= folded_bytes;
        failed_at_bytes_ = 0;
    }

    void fold_when_asked()
    {
        std::unique_lock lock(store_mutex_);
        const auto due = [this] {
            return stopping_ || unfolded_bytes_ >= failed_at_bytes_ + options_.fold_bytes;
        };
        for (wake_folder_.wait(lock, due); !stopping_; wake_folder_.wait(lock, due)) {
            // A fold that fails is tried again once the journal has grown as much again.
            failed_at_bytes_ = unfolded_bytes_;
            lock.unlock();
            try {
                fold();
            } catch (const std::exception& error) {
                if (options_.on_fold_error)
                    options_.on_fold_error(error.what());
            }
            lock.lock();
        }
    }

    const WriterOptions options_;
    /// Taken before store_mutex_. While it is held, the tail only grows.
    std::mutex fold_mutex_;
    /// Guards all below.
    std::mutex store_mutex_;
    Store store_;
    std::uint64_t unfolded_bytes_ = 0;
    std::uint64_t failed_at_bytes_ = 0;
    bool stopping_ = false;
    std::condition_variable wake_folder_;
    std::thread folder_;
};

Writer::Writer(const std::filesystem::path& path, WriterOptions options)
    : impl_(std::make_unique<Impl>(path, std::move(options)))
{
}

Writer::Writer(Writer&&) noexcept = default;
Writer& Writer::operator=(Writer&&) noexcept = default;
Writer::~Writer() = default;

RecordNumber Writer::size() const { return impl_->size(); }

RecordNumber Writer::append(const std::vector<Record>& records) { return impl_->append(records); }

RecordNumber Writer::append(const Record& record) { return impl_->append({record}); }

std::uint64_t Writer::add_all(const RecordSource& source) { return impl_->add_all(source); }

void Writer::fold() { impl_->fold(); }

void Writer::fold_if_quick() { impl_->fold_if_quick(); }

} // namespace nlc::archive
