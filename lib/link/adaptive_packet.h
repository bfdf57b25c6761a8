#pragma once

#include "link/packet.h"

/// What stations that adapt send each other. docs/formats/adaptive-packet.md gives the bytes.
namespace nlc::link {

/// A short header has only a hash of these, so its reader must know them already.
struct MessageName {
    std::string from, to;
    std::uint32_t number = 0;
};

/// What makes a packet a part of a payload. With no content it polls for a reply.
struct SegmentHeader {
    std::size_t total = 0, offset = 0;
    /// Of the whole payload.
    std::uint16_t check = 0;
    bool is_batch = false;
    bool has_more = false;
    /// How long its sender goes on after it, rounded up.
    Seconds rest_of_turn = 0;
};

struct AdaptiveData {
    /// Empty in a short packet that has been read.
    MessageName name;
    bool is_named = false;
    /// How long the reply may take, and if `is_named` how long its sender's quickest reply does.
    std::uint8_t duration_code = 0, least_duration_code = 0;
    std::optional<SegmentHeader> segment;
    Bytes content;
};

/// The lengths of the runs of bytes that have come and have not, in turn. All after them have not.
struct HeldRuns {
    std::vector<std::size_t> runs;
};

using AdaptiveAnswer = std::variant<Ack, HeldRuns, TooOld, Nak, DuplicateNotice>;

/// How well a station hears another.
struct PathReport {
    /// C/N0 at peak power.
    double cn0_dbhz = 0;
    bool is_fading = false;
};

/// In a named reply. It opens the way back, so that its sender's own messages can be short too.
struct Introduction {
    std::string from;
    /// The next message has the number after this one.
    std::uint32_t last_number = 0;
    std::uint8_t least_duration_code = 0;
    std::optional<double> freq_offset_hz;
};

struct AdaptiveReply {
    AdaptiveAnswer answer;
    std::optional<PathReport> path;
    std::optional<Introduction> introduction;
};

struct StationId {
    std::string from;
};

using AdaptivePacket = std::variant<AdaptiveData, AdaptiveReply, StationId>;

inline constexpr std::size_t short_reply_bytes = 5;
inline constexpr std::size_t max_held_runs = 15;
inline constexpr std::size_t max_payload_bytes = 1 + max_message_bytes;

/// A tag passes for a wrong name once in 2^bits, so a reader tries no more names than these. That
/// keeps a false message or a false confirmation under one in a million.
inline constexpr std::size_t max_data_candidates = 32, max_reply_candidates = 8;

/// How long a short reply is on the air, on a logarithmic scale.
inline constexpr std::uint8_t max_duration_code = 31;
Seconds duration_of(std::uint8_t code);
/// The least that is no shorter, or the greatest.
std::uint8_t code_of_duration(Seconds duration);

Bytes pack(const AdaptiveData& data);
/// The reply to the message with this name and check.
Bytes pack(const AdaptiveReply& reply, const MessageName& name, std::uint16_t check);
Bytes pack(const StationId& id);

/// Throws FormatError on anything that `pack` does not write.
AdaptivePacket unpack_adaptive(ByteView packet);

/// Whether it is an adaptive packet with its sender's call sign in ASCII.
bool names_its_sender(ByteView packet);

/// Tries names against the tag of a short packet or a reply, which `unpack_adaptive` has passed.
class TagCheck {
public:
    explicit TagCheck(ByteView packet);

    /// `check` is that of the message, for a reply only.
    bool passes(const MessageName& name, std::uint16_t check = 0) const
    {
        return tag_for(name, check) == tag_;
    }
    std::uint32_t tag_for(const MessageName& name, std::uint16_t check) const;

private:
    std::uint32_t mask_, tag_, hash_of_rest_;
};

} // namespace nlc::link
