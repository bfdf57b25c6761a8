#pragma once

#include <nlc/api.h>

#include <atomic>
#include <cstdint>

namespace gr::nlc {

/// How many messages may wait at a block's input before it refuses some, unless told otherwise.
/// Together they may hold 64 MiB, or 512 bytes for each that may wait if that is more.
inline constexpr std::size_t default_max_backlog = 100'000;

/// Every message that a block takes is counted once: as served, or as an error.
class NLC_API counters {
public:
    std::uint64_t messages() const { return messages_; }
    std::uint64_t errors() const { return errors_; }
    /// The sizes of the messages served, as they came in and as they went out.
    std::uint64_t bytes_in() const { return bytes_in_; }
    std::uint64_t bytes_out() const { return bytes_out_; }

    void count_message(std::size_t in, std::size_t out)
    {
        bytes_in_ += in;
        bytes_out_ += out;
        ++messages_;
    }
    /// For a message whose size is known only later.
    void count_more_bytes_out(std::size_t out) { bytes_out_ += out; }
    void count_error() { ++errors_; }

private:
    std::atomic<std::uint64_t> messages_{0};
    std::atomic<std::uint64_t> errors_{0};
    std::atomic<std::uint64_t> bytes_in_{0};
    std::atomic<std::uint64_t> bytes_out_{0};
};

} // namespace gr::nlc
