#pragma once

#include <nlc/message.h>

#include <chrono>

namespace nlc::command {

/// The bytes of a file, a pipe or a device, as soon as they come.
class LiveInput {
public:
    /// "-" is standard input. Throws InputError if the file cannot be opened.
    explicit LiveInput(std::string path);
    LiveInput(const LiveInput&) = delete;
    LiveInput& operator=(const LiveInput&) = delete;
    ~LiveInput();

    /// Whether `read` has something to say by `deadline`, which may have passed.
    bool is_ready_by(std::chrono::steady_clock::time_point deadline) const;

    /// Waits for some bytes. Empty at the end. Throws InputError.
    Bytes read();

private:
    [[noreturn]] void fail() const;

    std::string path_;
    int descriptor_;
};

} // namespace nlc::command
