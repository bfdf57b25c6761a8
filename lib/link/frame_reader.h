#pragma once

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/station.h>

#include <limits>

namespace nlc::link {

/// Decodes strangers' frames in bounded time.
///
/// A predictive model can spend seconds on a false frame before it finds it false. So after one
/// such frame, only short texts are read for a while.
class FrameReader {
public:
    explicit FrameReader(const Settings& settings);

    /// Thrown for a frame that may well be read later.
    class NotNow : public DecodeError {
    public:
        NotNow();
    };

    /// With `may_be_long` the limit is `max_text`, and else that of one packet. Throws DecodeError.
    Decoded read(ByteView frame, bool may_be_long, Seconds now, const Stop& stop);

private:
    Decoder short_text_, one_packet_, long_text_;
    bool has_long_texts_;
    Seconds wary_until_ = -std::numeric_limits<Seconds>::infinity();
};

} // namespace nlc::link
