#include "live_input.h"

#include <nlc/error.h>
#include <nlc/text.h>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace nlc::command {

LiveInput::LiveInput(std::string path)
    : path_(std::move(path)),
      descriptor_(path_ == "-" ? dup(STDIN_FILENO) : open(path_.c_str(), O_RDONLY | O_NOCTTY))
{
    if (descriptor_ < 0)
        fail();
}

LiveInput::~LiveInput() { close(descriptor_); }

bool LiveInput::is_ready_by(std::chrono::steady_clock::time_point deadline) const
{
    const auto now = std::chrono::steady_clock::now();
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(std::max(deadline, now) - now);
    pollfd watched{descriptor_, POLLIN, 0};
    return poll(&watched, 1, static_cast<int>(left.count())) != 0;
}

Bytes LiveInput::read()
{
    constexpr std::size_t most_bytes = 1 << 16;
    Bytes bytes(most_bytes, '\0');
    const ssize_t size = ::read(descriptor_, bytes.data(), bytes.size());
    if (size < 0)
        fail();
    bytes.resize(size);
    return bytes;
}

void LiveInput::fail() const
{
    const std::string cause = std::strerror(errno);
    throw InputError("cannot read " + (path_ == "-" ? "standard input" : printable(path_)) + ": " +
                     cause);
}

} // namespace nlc::command
