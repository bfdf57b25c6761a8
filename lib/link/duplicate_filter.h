#pragma once

#include "link/lru_map.h"
#include "link/packet.h"

namespace nlc::link {

/// Duplicate detection and ordering, by the last messages from each sender.
class DuplicateFilter {
public:
    struct Message {
        std::uint32_t number = 0;
        std::uint16_t check = 0;
        /// An `Ack` or a `Nak`. Nothing while the layer above has yet to make it safe.
        std::optional<Answer> answer;
        /// When it was taken, and when its last copy came.
        Seconds taken_at = 0, heard_at = 0;
        /// The longest time from one copy to the next.
        Seconds longest_gap = 0;
    };

    /// `own` is the call sign that the station answers to, if any. Throws InputError if `memory`
    /// is neither empty nor from `memory()`.
    DuplicateFilter(std::string own, ByteView memory);

    /// Our clock may have stepped since the memory was written, so its messages count as taken now.
    void start(Seconds now);

    /// The message that this is a copy of, or null.
    const Message* original_of(const Data& data, Seconds now);
    /// The number of a later message, if one has been taken.
    std::optional<std::uint32_t> overtaken_by(const Data& data, Seconds now);

    /// Adds a message that has no answer yet.
    void add(const Data& data, Seconds now);
    void set_answer(const Data& data, const std::optional<Answer>& answer);

    /// Our own last sequence number, which the memory keeps too.
    std::optional<std::uint32_t> last_sent() const { return last_sent_; }
    void note_sent(std::uint32_t number) { last_sent_ = number; }

    /// It leaves out the messages that have no answer.
    Bytes memory() const;

private:
    /// What one station sends to one other, or to all.
    struct Stream {
        Seconds heard_at = 0;
        /// The latest is last.
        std::vector<Message> messages;
    };
    using Ends = std::pair<std::string, std::string>;
    using Streams = LruMap<Ends, Stream>;

    bool is_own(const std::string& to) const { return !to.empty() && to == own_; }
    Streams& streams_to(const std::string& to) { return is_own(to) ? to_us_ : others_; }
    Message* find(const Data& data);
    void restore(ByteView memory);

    std::string own_;
    /// Apart, so that no flood of broadcasts makes us show a confirmed message again.
    Streams to_us_, others_;
    std::optional<std::uint32_t> last_sent_;
};

} // namespace nlc::link
