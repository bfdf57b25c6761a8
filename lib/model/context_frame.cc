#include "model/context_frame.h"

#include "coding/check.h"
#include "coding/seal.h"

#include <xxhash.h>

namespace nlc {
namespace {

std::string within_context_limit(std::string text)
{
    if (text.size() > max_context_bytes)
        throw InputError("the context is longer than the limit of 1 MiB; give its end alone");
    return text;
}

} // namespace

Context::Impl::Impl(std::string text)
    : cache(std::move(text)), hash(XXH3_64bits(cache.text().data(), cache.text().size()))
{
}

Context::Context(std::string text)
    : impl_(std::make_shared<const Impl>(within_context_limit(std::move(text))))
{
}

const std::string& Context::text() const { return impl_->cache.text(); }

bool needs_context(ByteView frame)
{
    return is_context_frame(is_sealed(frame) ? SealedFrame(frame).inner : frame);
}

std::optional<contextual::Basis> basis_of(const Model& model, const Context& context)
{
    const contextual::Languages* languages = model.codec().languages();
    if (!languages || context.text().empty())
        return std::nullopt;
    return contextual::Basis{model.tag(), model.fingerprint(), *languages, context.impl().cache};
}

/// The check is a hash and no CRC, so that two contexts which collide for one frame do not for all.
Bytes context_frame(ByteView payload, std::uint64_t fingerprint, const Context& context)
{
    const std::uint64_t check =
        XXH3_64bits_withSeed(payload.data(), payload.size(), context.impl().hash ^ fingerprint);
    return Bytes{context_tag, static_cast<char>(check >> 8), static_cast<char>(check)}.append(
        payload);
}

ByteView context_payload(ByteView inner)
{
    require_frame(inner.size() >= 1 + check_bytes,
                  "frame is too short to hold its context's check");
    return inner.substr(1 + check_bytes);
}

bool passes_context_check(ByteView inner, std::uint64_t fingerprint, const Context& context)
{
    return !context.text().empty() &&
           context_frame(context_payload(inner), fingerprint, context) == inner;
}

} // namespace nlc
