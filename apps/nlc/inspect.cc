#include "argv.h"
#include "commands.h"

#include <nlc/error.h>

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

namespace nlc::command {
namespace {

/// The server is a program of its own, because its TLS and compression libraries would double
/// the start-up time and memory of every other subcommand.
void run_inspect([[maybe_unused]] int port, [[maybe_unused]] std::vector<std::string> words)
{
#ifndef NLC_INSPECTOR
    throw Error("pip's package has no inspector; use `nlc explain`, or build gr-nlc with CMake");
#else
    const auto server = std::filesystem::canonical("/proc/self/exe").parent_path() / NLC_INSPECTOR;
    words.insert(words.begin(), {server, std::to_string(port)});
    execv(server.c_str(), argv_of(words).data());
    throw Error(fmt::format("cannot run {}: {}", server.string(), std::strerror(errno)));
#endif
}

} // namespace

void add_inspect(CLI::App& app)
{
    const auto port = std::make_shared<int>(8347);
    const auto models = std::make_shared<std::vector<std::string>>();
    CLI::App& command = *app.add_subcommand("inspect", "Serve a page that shows what text costs");
    command.add_option("--port", *port, "On 127.0.0.1; 0 for any free one (default: 8347)")
        ->check(CLI::Range(0, 65535));
    command.add_option("-m,--model", *models, "A model's file, to show beside the installed ones")
        ->type_name("M");
    command.footer("Example:\n  nlc inspect --model ours.nlcm");
    command.callback([port, models] { run_inspect(*port, *models); });
}

} // namespace nlc::command
