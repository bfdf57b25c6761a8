#pragma once

#include <nlc/error.h>
#include <nlc/message.h>

#include <memory>

namespace nlc {

inline constexpr std::size_t max_context_bytes = 1 << 20;

/// The frame was coded against a context that the decoder was not given.
class NLC_API ContextError : public DecodeError {
public:
    using DecodeError::DecodeError;
};

/// Text that both ends hold, byte for byte, and that messages resemble: a blank form, or earlier
/// messages joined by line breaks, the oldest first. Its last 16 KB predict.
/// It keeps what coding works out from it, and copies share that. Threads may share one.
class NLC_API Context {
public:
    /// The empty text stands for no context. Throws InputError past `max_context_bytes`.
    explicit Context(std::string text);

    const std::string& text() const;

    struct Impl;
    const Impl& impl() const { return *impl_; }

private:
    std::shared_ptr<const Impl> impl_;
};

/// Whether a tagged frame, sealed or not but without armor, was coded against a context.
NLC_API bool needs_context(ByteView frame);

} // namespace nlc
