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

    /// `packets` is how many it came in. Throws DecodeError.
    Decoded read(ByteView frame, std::size_t packets, Seconds now, const Stop& stop);

private:
    Decoder short_text_, one_packet_, many_packets_;
    bool has_long_texts_;
    Seconds wary_until_ = -std::numeric_limits<Seconds>::infinity();
};

} // namespace nlc::link
