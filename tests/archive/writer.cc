#include "archive/header.h"
#include "fixture.h"

#include <sys/resource.h>

#include <atomic>
#include <csignal>
#include <future>
#include <thread>

namespace nlc::archive {
namespace {

/// Makes writes past `bytes` fail, as they do on a full disk.
class FileSizeLimit {
public:
    explicit FileSizeLimit(std::size_t bytes) : old_handler_(std::signal(SIGXFSZ, SIG_IGN))
    {
        ::getrlimit(RLIMIT_FSIZE, &old_limit_);
        const rlimit limit{bytes, old_limit_.rlim_max};
        ::setrlimit(RLIMIT_FSIZE, &limit);
    }
    ~FileSizeLimit()
    {
        ::setrlimit(RLIMIT_FSIZE, &old_limit_);
        std::signal(SIGXFSZ, old_handler_);
    }

private:
    void (*old_handler_)(int);
    rlimit old_limit_{};
};

/// Whether `change` succeeds with so little room. Nothing is logged meanwhile, as the limit
/// would hit the test's own output.
template <class Change>
bool fits_in(std::size_t file_bytes, Change change)
{
    const FileSizeLimit limit(file_bytes);
    try {
        change();
        return true;
    } catch (const Error&) {
        return false;
    }
}

/// Too much text to fold in passing, although it compresses to a few bytes.
Records long_log() { return Records(1000, Record{std::string(100, 'a')}); }

} // namespace

BOOST_FIXTURE_TEST_SUITE(archive_writer, ArchiveFixture)

BOOST_AUTO_TEST_CASE(a_second_writer_is_refused_until_the_first_is_gone)
{
    {
        const Writer first(path);
        BOOST_CHECK_EXCEPTION(Writer{path}, Error, says("another writer"));
    }
    BOOST_TEST(Writer(path).append(numbered_record(1)) == 1u);
}

BOOST_AUTO_TEST_CASE(a_reader_keeps_its_view_through_a_fold_and_sees_more_on_refresh)
{
    Writer writer(path, small_segments(300));
    writer.append(numbered_records(1, 20));
    Reader reader(path);
    writer.append(numbered_records(21, 40));
    writer.fold();
    BOOST_CHECK(all_records(reader) == numbered_records(1, 20));
    reader.refresh();
    BOOST_CHECK(all_records(reader) == numbered_records(1, 40));
}

BOOST_AUTO_TEST_CASE(readers_see_every_acknowledged_record_while_the_journal_is_folded)
{
    Writer writer(path, small_segments(1000, 400));
    std::atomic<RecordNumber> acknowledged = 0;
    auto writing = std::async(std::launch::async, [&] {
        for (RecordNumber number = 1; number <= 300; ++number)
            acknowledged = writer.append(numbered_record(number));
    });
    Reader reader(path);
    while (writing.wait_for(std::chrono::microseconds(200)) != std::future_status::ready) {
        const RecordNumber at_least = acknowledged;
        reader.refresh();
        BOOST_REQUIRE_GE(reader.size(), at_least);
        BOOST_REQUIRE_EQUAL(reader.count("<"), reader.size());
    }
    writing.get();
    BOOST_CHECK(stored() == numbered_records(1, 300));
}

BOOST_AUTO_TEST_CASE(the_journal_is_folded_without_being_asked)
{
    Writer writer(path, small_segments(1000, 400));
    writer.append(numbered_records(1, 20));
    for (int wait = 0; wait < 3000 && Reader(path).verify().journal_records > 0; ++wait)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    BOOST_TEST(Reader(path).verify().journal_records == 0u);
}

BOOST_AUTO_TEST_CASE(threads_share_a_writer_while_its_own_thread_folds)
{
    Writer writer(path, small_segments(1000, 400));
    const auto append = [&] {
        for (int count = 0; count < 100; ++count)
            writer.append(numbered_record(1));
    };
    auto first = std::async(std::launch::async, append);
    auto second = std::async(std::launch::async, append);
    for (int count = 0; count < 10; ++count) {
        writer.add_all(source_of({numbered_record(1)}));
        writer.fold_if_quick();
    }
    first.get();
    second.get();
    BOOST_CHECK(stored() == Records(210, numbered_record(1)));
}

BOOST_AUTO_TEST_CASE(a_few_records_do_not_rewrite_a_large_segment)
{
    for (Records records : {long_log(), numbered_records(1, 5000)}) {
        std::filesystem::remove(path);
        Writer(path).add_all(source_of(records));
        const auto segment = file_bytes().substr(first_chunk_offset);
        Writer writer(path);
        records.push_back(numbered_record(1));
        BOOST_TEST(writer.add_all(source_of({records.back()})) == 1u);
        writer.fold_if_quick();
        BOOST_CHECK(file_bytes().substr(first_chunk_offset, segment.size()) == segment);
        BOOST_TEST(Reader(path).verify().journal_records == 1u);
        BOOST_CHECK(stored() == records);

        writer.add_all(source_of({}));
        BOOST_TEST(Reader(path).verify().journal_records == 0u);
        BOOST_CHECK(stored() == records);
    }
}

BOOST_AUTO_TEST_CASE(writers_that_add_one_record_each_fold_the_journal_once_it_is_full)
{
    Writer(path).add_all(source_of(long_log()));
    std::vector<std::uint64_t> journal_sizes;
    for (int count = 0; count < 6; ++count) {
        Writer(path, {max_segment_bytes, 500}).add_all(source_of({{std::string(120, 'b')}}));
        journal_sizes.push_back(Reader(path).verify().journal_records);
    }
    BOOST_TEST(journal_sizes == (Numbers{1, 2, 0, 1, 2, 0}), boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(records_stored_one_by_one_end_up_as_small_as_records_stored_at_once)
{
    Writer(path, small_segments(500)).add_all(source_of(numbered_records(1, 50)));
    const auto at_once = file_bytes().substr(first_chunk_offset);
    std::filesystem::remove(path);
    Writer writer(path, small_segments(500));
    for (const auto& record : numbered_records(1, 50)) {
        writer.append(record);
        writer.fold();
    }
    BOOST_CHECK(file_bytes().substr(first_chunk_offset) == at_once);
}

BOOST_AUTO_TEST_CASE(a_full_disk_fails_a_change_whole_and_the_writer_goes_on_when_there_is_room)
{
    const std::vector<std::function<void(Writer&)>> changes{
        [](Writer& writer) { writer.append(numbered_records(21, 60)); },
        [](Writer& writer) { writer.add_all(source_of(numbered_records(21, 22))); },
        [](Writer& writer) { writer.add_all(source_of(numbered_records(21, 90))); },
        [](Writer& writer) { writer.fold(); }};
    for (const auto& change : changes) {
        std::filesystem::remove(path);
        Writer writer(path, small_segments(300));
        writer.append(numbered_records(1, 20));
        int failures = 0;
        for (auto room = file_bytes().size(); !fits_in(room, [&] { change(writer); }); room += 97) {
            BOOST_REQUIRE(stored() == numbered_records(1, 20));
            BOOST_REQUIRE_LT(++failures, 100);
        }
        BOOST_TEST(failures > 0);
        BOOST_CHECK(stored() == numbered_records(1, writer.size()));
    }
}

BOOST_AUTO_TEST_CASE(a_fold_that_fails_on_its_own_thread_is_reported)
{
    Writer(path).append(numbered_records(1, 20));
    std::promise<std::string> reason;
    auto reported = reason.get_future();
    fits_in(file_bytes().size(), [&] {
        const Writer writer(path, {1000, 1, [&](auto& why) { reason.set_value(why); }});
        reported.wait_for(std::chrono::seconds(30));
    });
    BOOST_REQUIRE(reported.wait_for(std::chrono::seconds(0)) == std::future_status::ready);
    BOOST_TEST(reported.get().find("cannot write to archive") == 0u);
    BOOST_CHECK(stored() == numbered_records(1, 20));
}

BOOST_AUTO_TEST_CASE(a_bad_record_late_in_the_input_is_named_and_nothing_is_added)
{
    Writer writer(path, small_segments(200));
    writer.append(numbered_records(1, 5));
    auto records = numbered_records(6, 100);
    records.back().label.assign(max_label_bytes + 1, 'x');
    BOOST_CHECK_EXCEPTION(writer.add_all(source_of(records)), Error, says("record 95 of"));
    BOOST_CHECK(stored() == numbered_records(1, 5));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::archive
