#include "blocks/pipe_buffer.h"

#include <nlc/error.h>
#include <nlc/text.h>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace gr::nlc {

PipeBuffer::PipeBuffer(const std::string& path, std::function<bool()> may_read)
    : name_(path == "-" ? "standard input" : ::nlc::printable(path)),
      may_read_(std::move(may_read)),
      // Without O_NONBLOCK, opening would wait for a writer.
      descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC))
{
    if (descriptor_ < 0)
        fail();
}

PipeBuffer::~PipeBuffer() { close(descriptor_); }

PipeBuffer::int_type PipeBuffer::underflow()
{
    constexpr int poll_ms = 50;
    for (bool ready = false; !failed_ && may_read_();) {
        if (ready) {
            const ssize_t size = read(descriptor_, bytes_.data(), bytes_.size());
            if (size == 0)
                break;
            if (size > 0) {
                setg(bytes_.data(), bytes_.data(), bytes_.data() + size);
                return traits_type::to_int_type(bytes_.front());
            }
            if (errno != EAGAIN && errno != EINTR)
                fail();
        }
        pollfd watched{descriptor_, POLLIN, 0};
        ready = poll(&watched, 1, poll_ms) > 0;
    }
    return traits_type::eof();
}

void PipeBuffer::fail()
{
    const std::string cause = std::strerror(errno);
    failed_ = true;
    throw ::nlc::InputError("cannot read " + name_ + ": " + cause);
}

} // namespace gr::nlc
