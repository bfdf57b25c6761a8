#pragma once

#include "link/packet.h"
#include "link/recent.h"

namespace nlc::link {

/// The last messages from each sender, by which copies and latecomers are known.
class History {
public:
    /// `own` is the call sign that the station answers to, if any. Throws InputError if `memory`
    /// is neither empty nor from `memory()`.
    History(std::string own, ByteView memory);

    /// What was answered, or would be, if this is a copy or comes too late. Nothing if it is new.
    std::optional<Answer> answer_if_old(const Data& data, Seconds now);

    /// `answer` is `Delivered` or `Refused`.
    void add(const Data& data, const Answer& answer, Seconds now);

    Bytes memory() const;

private:
    struct Message {
        std::uint32_t number;
        std::uint16_t check;
        Answer answer;
    };
    /// What one station sends to one other, or to all.
    struct Stream {
        Seconds heard_at = 0;
        /// The latest is last.
        std::vector<Message> messages;
    };
    using Ends = std::pair<std::string, std::string>;
    using Streams = Recent<Ends, Stream>;

    bool is_own(const std::string& to) const { return !to.empty() && to == own_; }
    Streams& streams_to(const std::string& to) { return is_own(to) ? to_us_ : others_; }
    void recall(ByteView memory);

    std::string own_;
    /// Apart, so that no flood of broadcasts makes us show a confirmed message again.
    Streams to_us_, others_;
};

} // namespace nlc::link
