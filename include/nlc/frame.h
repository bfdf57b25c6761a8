#pragma once

#include <nlc/api.h>
#include <nlc/model.h>

#include <map>
#include <mutex>
#include <optional>

namespace nlc {

/// Both ends of a link must agree on these, but for `seal`.
struct FrameOptions {
    /// Append a CRC-16 over the model's fingerprint and the text. It does not notice every zero
    /// byte added to a frame; `seal` does.
    bool check = false;
    /// Leave the tag out.
    bool bare = false;
    /// Give the frame its length and a check, in place of `check`'s. Any decoder but a bare one
    /// reads such a frame and ignores what follows it; a decoder with `seal` takes no other kind.
    bool seal = false;
    /// The frame is printable ASCII, and may gain spaces and line breaks on its way.
    bool armor = false;
};

/// Room for the longest frame as armor, with line breaks.
inline constexpr std::size_t max_armor_bytes = 2 * max_frame_bytes;

/// Throws InputError if the options do not go together. `encode` and `Decoder` do the same.
NLC_API void require_valid(FrameOptions options);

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
    friend class FrameCutter;

    Decoded open(ByteView inner, const Stop& stop) const;
    Decoded open_sealed(ByteView bytes, const Stop& stop) const;
    Decoded open_unsealed(ByteView frame, const Stop& stop) const;
    const Model& model_for(std::uint8_t tag) const;
    /// What a seal around `inner` covers, if its model is known. No model is loaded for this.
    std::optional<std::uint64_t> fingerprint_for(ByteView inner) const;

    FrameOptions options_;
    std::size_t max_text_;
    ModelPtr bare_model_;
    mutable std::mutex mutex_;
    mutable std::map<std::uint8_t, ModelPtr> models_;
};

} // namespace nlc
