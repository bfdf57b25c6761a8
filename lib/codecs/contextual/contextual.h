#pragma once

#include "codecs/contextual/coder.h"

#include <map>
#include <mutex>

/// Payloads that are coded against text which both ends hold, with any model that predicts.
/// docs/formats/context.md specifies them.
namespace nlc::contextual {

struct Prepared;

/// A context's text, and what has been worked out from it. Threads may share it.
class Cache {
public:
    explicit Cache(std::string text) : text_(std::move(text)) {}

    const std::string& text() const { return text_; }
    /// `fingerprint` and `index` name `language`.
    std::shared_ptr<const Prepared> prepared(std::uint64_t fingerprint, std::size_t index,
                                             const Language& language, bool in_capitals) const;

private:
    using Key = std::tuple<std::uint64_t, std::size_t, bool>;

    std::string text_;
    mutable std::mutex mutex_;
    mutable std::map<Key, std::shared_ptr<const Prepared>> prepared_;
};

/// A model and a context.
struct Basis {
    std::uint8_t tag;
    std::uint64_t fingerprint;
    const Languages& languages;
    const Cache& context;
};

Bytes encode(const Basis& basis, std::string_view text, const Stop& stop);

/// Throws as Codec::decode does.
std::string decode(const Basis& basis, ByteView payload, const Stop& stop, std::size_t max_text);

std::vector<Lexeme> explain(const Basis& basis, std::string_view text, const Stop& stop);

/// The tag of the model that `payload` needs. Throws DecodeError.
std::uint8_t tag_of(ByteView payload);

/// Gives `coder` each choice that makes up the payload of `text` in that language.
void observe(const Basis& basis, std::size_t language, std::string_view text, Coder& coder);

} // namespace nlc::contextual
