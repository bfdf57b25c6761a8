#pragma once

#include <nlc/message.h>

#include <cstddef>
#include <cstdint>

/// A sealed frame: a mark, a length, a whole inner frame, and a check.
/// Nothing here looks inside the inner frame.
namespace nlc {

inline constexpr char seal_mark = 127;

/// What stands for the fingerprint when the inner frame carries its text as it is.
inline constexpr std::uint64_t no_fingerprint = 0;

/// `inner` has 1 to max_message_bytes + 1 bytes, and was made with the model of `fingerprint`.
Bytes sealed(ByteView inner, std::uint64_t fingerprint);

/// The parts of what begins with `seal_mark`, going by its length field alone.
struct SealedFrame {
    enum class State { whole, unfinished, bad_length };

    explicit SealedFrame(ByteView bytes);

    /// Only for a whole frame.
    bool passes_check(std::uint64_t fingerprint) const;

    State state = State::unfinished;
    /// As much of the inner frame as there is.
    ByteView inner;
    /// From the mark to the check, if it is whole.
    ByteView whole;
};

inline bool is_sealed(ByteView frame) { return !frame.empty() && frame.front() == seal_mark; }

} // namespace nlc
