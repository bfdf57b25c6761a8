#include "console.h"

#include <nlc/error.h>

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <utility>

namespace nlc::command {

void complain(std::string_view cause) noexcept
{
    std::fprintf(stderr, "nlc: %.*s\n", static_cast<int>(cause.size()), cause.data());
}

bool output_is_terminal() { return isatty(STDOUT_FILENO); }

void write_output(ByteView bytes) { std::fwrite(bytes.data(), 1, bytes.size(), stdout); }

void flush_output()
{
    if (std::fflush(stdout) != 0 || std::ferror(stdout))
        throw Error(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

ProgressBar::~ProgressBar()
{
    if (line_open_)
        std::fputc('\n', stderr);
}

Progress ProgressBar::callback()
{
    return [this](std::string_view stage, double done) { draw(stage, done); };
}

void ProgressBar::finish()
{
    draw("done", 1);
    if (std::exchange(line_open_, false))
        std::fputc('\n', stderr);
}

void ProgressBar::draw(std::string_view stage, double done)
{
    constexpr int width = 30;
    line_open_ = isatty(STDERR_FILENO);
    const int step = static_cast<int>(done * (line_open_ ? 100 : 10));
    if (std::exchange(shown_step_, step) == step)
        return;
    fmt::print(stderr, "{}[{:<{}}] {:3.0f}% {:<24}{}", line_open_ ? "\r" : "",
               std::string(static_cast<std::size_t>(done * width), '#'), width, done * 100, stage,
               line_open_ ? "" : "\n");
}

} // namespace nlc::command
