#pragma once

#include <nlc/api.h>
#include <nlc/context.h>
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

/// Bare frames take no context, since only a tag can tell that a frame needs one.
NLC_API void require_valid(FrameOptions options, const Context& context);

/// The frame that is coded against `context`, if that is shorter than the ordinary one. It never
/// is with a model that does not predict.
NLC_API Bytes encode(const Model& model, std::string_view text, const Context& context,
                     FrameOptions options = {}, const Stop& stop = {});

/// The lexemes of the frame that `encode` gives with that context.
NLC_API std::vector<Lexeme> explain(const Model& model, std::string_view text,
                                    const Context& context, const Stop& stop = {});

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

    /// The same, and frames that were coded against `context` too.
    /// Throws ContextError for one that needs another.
    Decoded decode(ByteView frame, const Context& context, const Stop& stop = {}) const;

    /// Whether `frame` needs a context and passes its 16-bit check with this one. No model is run
    /// or loaded, so this can pick among several. Of wrong contexts, one in 65,536 passes.
    bool fits(ByteView frame, const Context& context) const;

private:
    friend class FrameCutter;

    Decoded open(ByteView inner, const Context& context, const Stop& stop) const;
    Decoded open_in_context(ByteView inner, const Context& context, const Stop& stop) const;
    Decoded open_sealed(ByteView bytes, const Context& context, const Stop& stop) const;
    Decoded open_unsealed(ByteView frame, const Context& context, const Stop& stop) const;
    const Model& model_for(std::uint8_t tag) const;
    /// What a seal around `inner` covers, if its model is known. No model is loaded for this.
    std::optional<std::uint64_t> fingerprint_for(ByteView inner) const;
    std::optional<std::uint64_t> fingerprint_of(std::uint8_t tag) const;

    FrameOptions options_;
    std::size_t max_text_;
    ModelPtr bare_model_;
    mutable std::mutex mutex_;
    mutable std::map<std::uint8_t, ModelPtr> models_;
};

} // namespace nlc
