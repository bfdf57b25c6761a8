#pragma once

#include <array>
#include <functional>
#include <streambuf>
#include <string>

namespace gr::nlc {

/// Reads standard input or a named pipe without ever blocking for long.
class PipeBuffer : public std::streambuf {
public:
    /// "-" is standard input. `may_read` is asked often while no bytes come. It may wait, and if it
    /// returns false the input ends. Throws InputError if the pipe cannot be opened.
    PipeBuffer(const std::string& path, std::function<bool()> may_read);
    PipeBuffer(const PipeBuffer&) = delete;
    PipeBuffer& operator=(const PipeBuffer&) = delete;
    ~PipeBuffer() override;

    const std::string& name() const { return name_; }

private:
    /// Throws InputError if reading fails, and ends the input there.
    int_type underflow() override;
    [[noreturn]] void fail();

    std::string name_;
    std::function<bool()> may_read_;
    int descriptor_;
    bool failed_ = false;
    std::array<char, 4096> bytes_{};
};

} // namespace gr::nlc
