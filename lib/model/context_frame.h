#pragma once

#include "codecs/contextual/contextual.h"
#include <nlc/context.h>
#include <nlc/model.h>

/// A context frame: its tag, a check, and a payload that begins with its model's tag.
namespace nlc {

inline constexpr char context_tag = 11;

struct Context::Impl {
    explicit Impl(std::string text);

    contextual::Cache cache;
    std::uint64_t hash;
};

inline bool is_context_frame(ByteView inner) { return !inner.empty() && inner[0] == context_tag; }

/// None if the context is empty or the model does not predict.
std::optional<contextual::Basis> basis_of(const Model& model, const Context& context);

Bytes context_frame(ByteView payload, std::uint64_t fingerprint, const Context& context);

/// Throws DecodeError if `inner` is too short.
ByteView context_payload(ByteView inner);

/// Whether `inner` passes its check with that model and context.
bool passes_context_check(ByteView inner, std::uint64_t fingerprint, const Context& context);

} // namespace nlc
