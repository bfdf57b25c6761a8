#pragma once

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/node.h>

#include <limits>

namespace nlc::node {

/// A longer text goes in fragments however short its frame, so that one packet buys little
/// decoding.
inline constexpr std::size_t max_packet_text = 4096;

/// Decodes strangers' frames in bounded time.
///
/// A predictive model can spend seconds on a false frame before it finds it false, or on a few
/// bytes that stand for a huge text. After such work, only short texts are read for a while.
class FrameReader {
public:
    explicit FrameReader(const Coding& coding);

    /// Thrown for a frame that may well be read later.
    class NotNow : public DecodeError {
    public:
        NotNow();
    };

    /// With `may_be_long` the limit is `max_text`, and else that of one packet. Without `now`, as
    /// for a recording, no frame is put off. A frame that needs a context must fit exactly one of
    /// `contexts`. Throws DecodeError.
    Decoded read(ByteView frame, const std::vector<Context>& contexts, bool may_be_long,
                 std::optional<Seconds> now, const Stop& stop);

    /// Whether an encoder would have written this, as far as a short text's work can tell.
    bool is_canonical(ByteView frame, const Stop& stop) const;

private:
    static constexpr Seconds long_ago = -std::numeric_limits<Seconds>::infinity();

    void charge_for(const Decoded& decoded, std::size_t frame_bytes, Seconds now);

    Decoder short_text_, one_packet_, long_text_;
    std::size_t max_text_;
    Seconds short_texts_until_ = long_ago;
    /// A leaky bucket, as the time at which it will be empty.
    Seconds bucket_empty_at_ = long_ago;
};

} // namespace nlc::node
