// A turbo code for any size of payload: two recursive encoders of 8 states, at rate 1/5 before it
// is punctured.
#pragma once

#include "modem/common/payload_code.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace nlc::modem::turbo {

/// A codeword is five streams of equal length: the message with its tail, each encoder's first
/// parity, and then each one's second.
class TurboCode final : public ChannelCode {
public:
    static constexpr std::size_t streams = 5;

    /// The length of each stream.
    static std::size_t steps(std::size_t payload_bytes);
    /// Which bits of the codeword to send, if there is room for `count`: at least one stream.
    static std::vector<std::uint32_t> rate_matched(std::size_t payload_bytes, std::size_t count);

    Signs encode(const Payload& payload) const override;
    std::optional<Payload> decode(const SoftBits& soft, std::size_t list_size) const override;
};

/// Iterative BCJR decoding. It keeps what the two encoders have told each other from call to call,
/// so that an equaliser can take turns with it.
class TurboDecoder {
public:
    explicit TurboDecoder(std::size_t steps);

    /// Stops at a payload that passes the CRC, which each iteration tries once.
    std::optional<Payload> iterate(const SoftBits& soft, int iterations);
    /// What all the other bits said of each one, in the last iteration.
    SoftBits extrinsic() const;

private:
    std::vector<std::uint32_t> interleaver_;
    // These are odds of a one, which spares the iterations every exp and log.
    std::vector<float> from_first_, from_second_; ///< of the message
    std::vector<float> parity_extrinsic_;
};

} // namespace nlc::modem::turbo
