// The archive on the King James Bible, once and ten times over, beside zstdgrep.
// Needs `nlc`, `bible`, `zstd` and GNU `time` on the PATH.
#include <nlc/archive.h>

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <random>

namespace {

namespace fs = std::filesystem;
using nlc::archive::Reader;

constexpr const char* phrase = "children of Israel";

double children_cpu_seconds()
{
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/// Returns the CPU time that the command took.
double shell(const std::string& command)
{
    const double before = children_cpu_seconds();
    if (std::system(command.c_str()) != 0)
        throw std::runtime_error("failed: " + command);
    return children_cpu_seconds() - before;
}

double peak_megabytes()
{
    std::ifstream status("/proc/self/status");
    std::string word;
    double kibibytes = 0;
    while (status >> word && word != "VmHWM:") {
    }
    status >> kibibytes;
    return kibibytes * 1024 / 1e6;
}

double command_megabytes()
{
    double kibibytes = 0;
    std::ifstream("peak") >> kibibytes;
    return kibibytes * 1024 / 1e6;
}

/// Other processes do this, so that it does not count in this one's memory.
void prepare(int copies)
{
    shell(fmt::format("for i in $(seq {}); do cat verses; done > {}.txt", copies, copies));
    const double seconds =
        shell(fmt::format("env time -f %M -o peak nlc archive build {0}.txt -o {0}.nlca", copies));
    // A window of 2 MiB, so that zstd cannot see that the copies are the same, as segments cannot.
    shell(fmt::format("zstd -q -9 --zstd=wlog=21 {0}.txt -o {0}.zst", copies));
    const auto size = [&](const char* kind) {
        return fs::file_size(fmt::format("{}.{}", copies, kind));
    };
    fmt::print("x{}: text {} bytes, zstd -9 {}, archive {}, built in {:.1f} s and {:.0f} MB\n",
               copies, size("txt"), size("zst"), size("nlca"), seconds, command_megabytes());
}

Reader open_loaded(const benchmark::State& state)
{
    Reader reader(fmt::format("{}.nlca", state.range(0)));
    reader.count(phrase);
    return reader;
}

void open_and_count(benchmark::State& state)
{
    while (state.KeepRunning())
        benchmark::DoNotOptimize(open_loaded(state).size());
}

void count(benchmark::State& state)
{
    Reader reader = open_loaded(state);
    while (state.KeepRunning())
        benchmark::DoNotOptimize(reader.count(phrase));
    state.counters["matches"] = static_cast<double>(reader.count(phrase));
    state.counters["peak_MB"] = peak_megabytes();
}

/// Other phrases of the same length, so that no cache has seen the search before.
void count_varied(benchmark::State& state)
{
    Reader reader = open_loaded(state);
    std::mt19937 random(1);
    std::vector<std::string> phrases(1000);
    for (auto& other : phrases) {
        const auto verse = reader.get(1 + random() % reader.size()).text;
        other = verse.substr(verse.size() / 3, std::string_view(phrase).size());
    }
    for (std::size_t i = 0; state.KeepRunning(); ++i)
        benchmark::DoNotOptimize(reader.count(phrases[i % phrases.size()]));
}

void verse(benchmark::State& state)
{
    Reader reader = open_loaded(state);
    std::mt19937 random(1);
    while (state.KeepRunning())
        benchmark::DoNotOptimize(reader.get(1 + random() % reader.size()));
    state.counters["peak_MB"] = peak_megabytes();
}

void command(benchmark::State& state, const char* line)
{
    const auto filled = fmt::format(fmt::runtime(line), state.range(0), phrase);
    while (state.KeepRunning())
        state.SetIterationTime(shell("env time -f %M -o peak " + filled + " > output"));
    state.counters["peak_MB"] = command_megabytes();
}

/// Adds to a copy, so that the other figures stay those of one segment.
void add_one_line(benchmark::State& state)
{
    shell("cp 1.nlca grown.nlca && echo 'Meet at the north gate.' > line");
    while (state.KeepRunning())
        state.SetIterationTime(shell("nlc archive add grown.nlca line"));
}

/// What archive_sink does from one lock() to the next, with a message between them.
void write_between_locks(benchmark::State& state)
{
    shell("cp 1.nlca grown.nlca");
    while (state.KeepRunning()) {
        nlc::archive::Writer writer("grown.nlca");
        writer.append(nlc::archive::Record{"Meet at the north gate."});
        writer.fold_if_quick();
    }
}

void register_for(int copies)
{
    for (const auto& [name, function] : {std::pair{"count", &count},
                                         {"count_varied", count_varied},
                                         {"verse", verse},
                                         {"open", open_and_count}})
        benchmark::RegisterBenchmark(name, function)->Arg(copies)->Unit(benchmark::kMicrosecond);
    // For these, the Time column is the CPU time of the whole command.
    for (const auto& [name, line] : {std::pair{"search_-m", "nlc archive search {}.nlca -m '{}'"},
                                     {"search_-n", "nlc archive search {}.nlca -n '{}'"},
                                     {"get_-i", "nlc archive get {}.nlca -i 26559 26559"},
                                     {"zstdgrep_-c", "zstdgrep -c '{1}' {0}.zst"}})
        benchmark::RegisterBenchmark(name, command, line)
            ->Arg(copies)
            ->UseManualTime()
            ->Iterations(3)
            ->Unit(benchmark::kMillisecond);
}

} // namespace

int main(int argc, char** argv)
{
    benchmark::Initialize(&argc, argv);
    std::string folder = fs::temp_directory_path() / "nlc-bench-XXXXXX";
    int status = EXIT_SUCCESS;
    try {
        if (!mkdtemp(folder.data()))
            throw std::runtime_error("cannot make " + folder);
        fs::current_path(folder);
        shell("bible -f gen1:1-rev22:21 > labelled && cut -d' ' -f2- labelled > verses");
        shell("nlc archive build --labels labelled -o labelled.nlca");
        fmt::print("x1 with references as labels: archive {}\n", fs::file_size("labelled.nlca"));
        for (const int copies : {1, 10}) {
            prepare(copies);
            register_for(copies);
        }
        benchmark::RegisterBenchmark("add_one_line", add_one_line)
            ->UseManualTime()
            ->Iterations(10)
            ->Unit(benchmark::kMillisecond);
        benchmark::RegisterBenchmark("write_between_locks", write_between_locks)
            ->MeasureProcessCPUTime()
            ->Iterations(10)
            ->Unit(benchmark::kMillisecond);
        benchmark::RunSpecifiedBenchmarks();
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        status = EXIT_FAILURE;
    }
    std::error_code ignored;
    fs::remove_all(folder, ignored);
    return status;
}
