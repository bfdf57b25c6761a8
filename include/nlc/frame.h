#pragma once

#include <nlc/api.h>
#include <nlc/model.h>

#include <map>
#include <mutex>

namespace nlc {

/// Both ends of a link must agree on these.
struct FrameOptions {
    /// Append a CRC-16 over the model's fingerprint and the text.
    bool check = false;
    /// Leave the tag out.
    bool bare = false;
};

/// One message to one frame. Throws InputError past `max_message_bytes`.
NLC_API Bytes encode(const Model& model, std::string_view text, FrameOptions options = {},
                     const Stop& stop = {});

struct Decoded {
    std::string text;
    /// Null if the frame carried the message as it is.
    const Model* model = nullptr;
};

/// Frames to messages, each with the model that its tag names. Threads may share one.
class NLC_API Decoder {
public:
    /// Shipped models need not be given: they load when their tag first arrives.
    /// Bare frames take the first model, or the default one. Throws ModelError if two share a tag.
    /// A frame with more than `max_text` bytes of text is refused, and the work ends there.
    explicit Decoder(const std::vector<ModelPtr>& models = {}, FrameOptions options = {},
                     std::size_t max_text = max_message_bytes);

    /// Throws DecodeError if no text encodes to `frame`.
    Decoded decode(ByteView frame, const Stop& stop = {}) const;

private:
    const Model& model_for(std::uint8_t tag) const;

    FrameOptions options_;
    std::size_t max_text_;
    ModelPtr bare_model_;
    mutable std::mutex mutex_;
    mutable std::map<std::uint8_t, ModelPtr> models_;
};

} // namespace nlc
