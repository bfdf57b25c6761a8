#pragma once

#include "coding/bits.h"
#include <nlc/error.h>
#include <nlc/explanation.h>
#include <nlc/training_input.h>

#include <memory>
#include <optional>

namespace nlc {

namespace contextual {
struct Languages;
}

/// The text has passed the caller's limit. The frame need not be damaged.
class TextTooLong : public DecodeError {
public:
    explicit TextTooLong(std::size_t max_text)
        : DecodeError("frame holds more text than this decoder's limit of " +
                      std::to_string(max_text) + " bytes; raise the limit if that is expected")
    {
    }
};

inline constexpr int first_shared_tag = 16;
inline constexpr int shared_tags = 16;

/// Turns one message into bits and back. Immutable once built, so threads may share it.
class Codec {
public:
    virtual ~Codec() = default;

    /// `text` is at most max_message_bytes long.
    virtual Bits encode(std::string_view text, const Stop& stop) const = 0;

    /// Throws DecodeError if `payload` is not valid. Never yields more than max_message_bytes.
    /// A slow codec throws TextTooLong as soon as the text passes `max_text` bytes.
    virtual std::string decode(ByteView payload, const Stop& stop, std::size_t max_text) const = 0;

    virtual std::vector<Lexeme> explain(std::string_view text, const Stop& stop) const = 0;
    virtual Statistics statistics() const = 0;

    /// The lexicon in the form that the codec's source publishes, if there is one.
    virtual std::optional<Bytes> dictionary() const { return std::nullopt; }

    /// A twin whose payloads begin with one of the sixteen bytes from `first_shared_tag`, and so
    /// are their own tag. Null if the codec cannot do that.
    virtual const Codec* sharing_its_tag() const { return nullptr; }

    /// Its predictors, for frames with a context. Null if it does not predict.
    virtual const contextual::Languages* languages() const { return nullptr; }
};

/// What a codec's trainer is given. The texts hold at least one line, unless there is a dictionary.
struct TrainingJob {
    const std::vector<TrainingText>& texts;
    const IndexingParameters& indexing;
    const std::vector<int>& scheme;
    const std::optional<Bytes>& dictionary;
    const Progress& progress;
    /// For a codec that adapts a model of its own: that model's data.
    ByteView base;
};

inline void require_frame(bool holds, const char* otherwise)
{
    if (!holds)
        throw DecodeError(otherwise);
}

inline void require_message_size(std::size_t size)
{
    require_frame(size <= max_message_bytes, "its text would be longer than 65536 bytes");
}

inline void require_text_within(std::size_t size, std::size_t max_text)
{
    if (size > max_text)
        throw TextTooLong(max_text);
}

inline void report(const Progress& progress, std::string_view stage, double done)
{
    if (progress)
        progress(stage, done);
}

} // namespace nlc
