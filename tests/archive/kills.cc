#include "archive/header.h"
#include "fixture.h"

#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

namespace {

/// If positive, the process dies at that sync, counted from now.
std::atomic<int> syncs_until_killed = 0;

} // namespace

/// Takes the place of the C library's, so that a kill can fall on a chosen step.
extern "C" int fdatasync(int descriptor) // NOLINT: the library's header has another name for it.
{
    if (syncs_until_killed > 0 && --syncs_until_killed == 0)
        ::kill(::getpid(), SIGKILL);
    return static_cast<int>(::syscall(SYS_fdatasync, descriptor));
}

namespace nlc::archive {
namespace {

/// A fold has committed the new tail past the old one, and has not yet moved it back.
bool is_inside_a_fold(const std::filesystem::path& path)
{
    const auto header = read_header(File::open_to_read(path)).value();
    return header.tail_begin != header.settled_end;
}

/// Returns false if the fold ended before that sync.
bool kill_a_fold(const std::filesystem::path& path, int sync)
{
    const auto child = ::fork();
    BOOST_REQUIRE(child >= 0);
    if (child == 0) {
        try {
            Writer writer(path, small_segments(600));
            syncs_until_killed = sync;
            writer.fold();
            ::_exit(0);
        } catch (const std::exception&) {
            ::_exit(1);
        }
    }
    int status = 0;
    ::waitpid(child, &status, 0);
    BOOST_REQUIRE(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
    return status != 0;
}

/// Stores records in every way there is, and writes each acknowledged number to `pipe`.
[[noreturn]] void write_until_killed(const std::filesystem::path& path, int pipe)
{
    try {
        Writer writer(path, small_segments(600, 300));
        for (auto last = writer.size(); ::write(pipe, &last, sizeof(last)) > 0;)
            if (last % 23 == 22)
                last += writer.add_all(source_of(numbered_records(last + 1, last + 1 + last % 40)));
            else
                last = writer.append(numbered_record(last + 1));
    } catch (const std::exception&) {
        // The parent sees that no signal ended this process.
    }
    ::_exit(1);
}

/// Returns the last number that the writer acknowledged.
RecordNumber kill_a_writer(const std::filesystem::path& path, std::mt19937& random)
{
    int ends[2];
    BOOST_REQUIRE(::pipe(ends) == 0);
    const auto child = ::fork();
    BOOST_REQUIRE(child >= 0);
    if (child == 0) {
        ::close(ends[0]);
        write_until_killed(path, ends[1]);
    }
    ::close(ends[1]);

    RecordNumber acknowledged = 0;
    const auto hear = [&] { return ::read(ends[0], &acknowledged, sizeof(acknowledged)) > 0; };
    // Counting appends first makes the moments cover folds on a disk of any speed.
    for (auto appends = 1 + random() % 8; appends > 0 && hear();)
        --appends;
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 3000));
    ::kill(child, SIGKILL);
    int status = 0;
    ::waitpid(child, &status, 0);
    while (hear()) {
    }
    ::close(ends[0]);
    BOOST_REQUIRE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    return acknowledged;
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(archive_kills, ArchiveFixture)

BOOST_AUTO_TEST_CASE(a_fold_killed_at_each_of_its_steps_loses_nothing_and_the_next_one_ends_it)
{
    Writer(path, small_segments(600)).add_all(source_of(numbered_records(1, 30)));
    Writer(path, small_segments(600)).append(numbered_records(31, 70));
    const auto before = file_bytes();
    Writer(path, small_segments(600)).fold();
    const auto folded = file_bytes().substr(first_chunk_offset);

    int kills_inside_a_fold = 0;
    set_file_bytes(before);
    for (int sync = 1; kill_a_fold(path, sync); ++sync) {
        kills_inside_a_fold += is_inside_a_fold(path);
        BOOST_REQUIRE(stored() == numbered_records(1, 70));
        Writer(path, small_segments(600)).fold();
        BOOST_REQUIRE(file_bytes().substr(first_chunk_offset) == folded);
        set_file_bytes(before);
    }
    BOOST_TEST(kills_inside_a_fold > 0);
}

BOOST_AUTO_TEST_CASE(a_writer_killed_200_times_loses_nothing_that_it_acknowledged)
{
    std::mt19937 random(6);
    int kills_inside_a_fold = 0;
    // Where a kill falls is up to the scheduler, so go on until one has met a fold.
    for (int kill = 0; kill < 200 || (kills_inside_a_fold == 0 && kill < 5000); ++kill) {
        if (kill % 20 == 0)
            std::filesystem::remove(path);
        const auto acknowledged = kill_a_writer(path, random);
        const auto records = stored();
        BOOST_REQUIRE_GE(records.size(), acknowledged);
        BOOST_REQUIRE(records == numbered_records(1, records.size()));
        kills_inside_a_fold += is_inside_a_fold(path);
    }
    BOOST_TEST(kills_inside_a_fold > 0);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::archive
