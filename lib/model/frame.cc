#include <nlc/frame.h>

#include "codecs/codec.h"
#include "coding/check.h"
#include "coding/seal.h"
#include "model/armor.h"
#include "model/context_frame.h"
#include "model/framing.h"
#include "model/message_limit.h"
#include "model/shipped.h"
#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc {
namespace {

constexpr char plain_tag = 0;

/// The tag of the model that a tagged inner frame needs.
std::uint8_t tag_of(ByteView inner)
{
    const auto first = static_cast<std::uint8_t>(inner.front());
    return first / shared_tags == first_shared_tag / shared_tags ? first_shared_tag : first;
}

/// Whether the model's payloads begin with their own tag.
bool shares_tag(const Model& model, bool bare) { return !bare && model.tag() == first_shared_tag; }

Bytes inner_frame(const Model& model, std::string_view text, ByteView payload, bool bare)
{
    if (bare)
        return Bytes(payload);
    Bytes frame(shares_tag(model, bare) ? 0 : 1, static_cast<char>(model.tag()));
    frame += payload;
    return frame.size() <= text.size() ? frame : Bytes(1, plain_tag).append(text);
}

Bytes check_of_text(const Model* model, std::string_view text)
{
    return check_of(model ? std::optional(model->fingerprint()) : std::nullopt, text);
}

DecodeError unknown_tag(std::uint8_t tag)
{
    if (is_packet_mark(tag))
        return DecodeError("this is a station's packet and not a frame; a station is needed to "
                           "read it: the NLC Station block, or nlc-chat");
    return DecodeError(fmt::format("frame needs model tag {}, which is not loaded; {}", tag,
                                   tag >= first_user_tag
                                       ? "pass that model with --model"
                                       : "it is damaged, or from a newer gr-nlc"));
}

/// `frame` with the seal or the check, and the armor.
Bytes outer_frame(Bytes frame, const Model& model, std::string_view text, FrameOptions options)
{
    const bool plain = !options.bare && tag_of(frame) == plain_tag;
    // A context frame's own check covers its model.
    if (options.seal)
        frame =
            sealed(frame, plain || is_context_frame(frame) ? no_fingerprint : model.fingerprint());
    else if (options.check)
        frame += check_of_text(plain ? nullptr : &model, text);
    if (options.armor)
        return armored(frame);
    return frame;
}

/// Runs `decode`, and names the model if it finds damage.
template <typename Decode>
Decoded decoded_with(const Model& model, const Decode& decode)
{
    try {
        return {decode(), &model};
    } catch (const TextTooLong&) {
        throw;
    } catch (const DecodeError& error) {
        throw DecodeError(fmt::format("frame is damaged or not from model {}: {}",
                                      printable(model.name()), error.what()));
    }
}

} // namespace

const Codec& codec_for(const Model& model, FrameOptions options)
{
    return shares_tag(model, options.bare) ? *model.codec().sharing_its_tag() : model.codec();
}

void require_valid(FrameOptions options)
{
    if (options.seal && options.bare)
        throw InputError("a sealed frame cannot be bare; choose seal or bare");
}

void require_valid(FrameOptions options, const Context& context)
{
    require_valid(options);
    if (options.bare && !context.text().empty())
        throw InputError("a bare frame cannot have a context; choose context or bare");
}

Bytes frame_payload(const Model& model, std::string_view text, ByteView payload,
                    FrameOptions options)
{
    return outer_frame(inner_frame(model, text, payload, options.bare), model, text, options);
}

Bytes encode(const Model& model, std::string_view text, FrameOptions options, const Stop& stop)
{
    require_valid(options);
    require_message_limit(text);
    return frame_payload(model, text, codec_for(model, options).encode(text, stop).bytes, options);
}

Bytes encode(const Model& model, std::string_view text, const Context& context,
             FrameOptions options, const Stop& stop)
{
    require_valid(options, context);
    const std::optional<contextual::Basis> basis = basis_of(model, context);
    if (!basis)
        return encode(model, text, options, stop);
    const Bytes ordinary = encode(model, text, {}, stop);
    const Bytes coded =
        context_frame(contextual::encode(*basis, text, stop), model.fingerprint(), context);
    return outer_frame(coded.size() < ordinary.size() ? coded : ordinary, model, text, options);
}

std::vector<Lexeme> explain(const Model& model, std::string_view text, const Context& context,
                            const Stop& stop)
{
    const std::optional<contextual::Basis> basis = basis_of(model, context);
    if (basis && needs_context(encode(model, text, context, {}, stop)))
        return contextual::explain(*basis, text, stop);
    return model.explain(text, stop);
}

Decoder::Decoder(const std::vector<ModelPtr>& models, FrameOptions options, std::size_t max_text)
    : options_(options), max_text_(max_text)
{
    require_valid(options);
    for (const ModelPtr& model : models) {
        const ModelPtr& owner = models_.emplace(model->tag(), model).first->second;
        if (owner->fingerprint() != model->fingerprint())
            throw ModelError(
                fmt::format("models {} and {} both have tag {}; train one again with another --tag",
                            printable(owner->name()), printable(model->name()), model->tag()));
    }
    if (options.bare)
        bare_model_ = models.empty() ? load_model() : models.front();
}

const Model& Decoder::model_for(std::uint8_t tag) const
{
    const std::lock_guard lock(mutex_);
    if (const auto found = models_.find(tag); found != models_.end())
        return *found->second;
    const ShippedModel* shipped = find_shipped(&ShippedModel::tag, tag);
    if (!shipped)
        throw unknown_tag(tag);
    try {
        return *models_.emplace(tag, load_model(shipped->name)).first->second;
    } catch (const ModelError& error) {
        throw DecodeError(fmt::format("frame needs model tag {}, but {}", tag, error.what()));
    }
}

std::optional<std::uint64_t> Decoder::fingerprint_for(ByteView inner) const
{
    const std::uint8_t tag = tag_of(inner);
    if (tag == plain_tag || is_packet_mark(tag) || tag == context_tag)
        return no_fingerprint;
    return fingerprint_of(tag);
}

std::optional<std::uint64_t> Decoder::fingerprint_of(std::uint8_t tag) const
{
    if (const ShippedModel* shipped = find_shipped(&ShippedModel::tag, tag))
        return shipped->fingerprint;
    const std::lock_guard lock(mutex_);
    const auto found = models_.find(tag);
    return found != models_.end() ? std::optional(found->second->fingerprint()) : std::nullopt;
}

Decoded Decoder::open(ByteView inner, const Context& context, const Stop& stop) const
{
    const ByteView payload = inner.substr(options_.bare ? 0 : 1);
    require_frame(payload.size() <= (options_.bare ? max_frame_bytes : max_message_bytes),
                  "frame is longer than any message of 65536 bytes makes it");
    if (!options_.bare && tag_of(inner) == plain_tag)
        return {std::string(payload)};
    if (!options_.bare && is_context_frame(inner))
        return open_in_context(inner, context, stop);

    const Model& model = options_.bare ? *bare_model_ : model_for(tag_of(inner));
    const ByteView coded = shares_tag(model, options_.bare) ? inner : payload;
    return decoded_with(model,
                        [&] { return codec_for(model, options_).decode(coded, stop, max_text_); });
}

Decoded Decoder::open_in_context(ByteView inner, const Context& context, const Stop& stop) const
{
    const ByteView payload = context_payload(inner);
    if (context.text().empty())
        throw ContextError("frame needs a context, and none was given; pass the text that it was "
                           "coded against with --context");
    const std::uint8_t tag = contextual::tag_of(payload);
    const std::optional<std::uint64_t> fingerprint = fingerprint_of(tag);
    if (!fingerprint)
        throw unknown_tag(tag);
    if (!passes_context_check(inner, *fingerprint, context))
        throw ContextError("frame needs another context than the one given, or is damaged; both "
                           "ends must hold the same context, byte for byte, and the same model");
    const Model& model = model_for(tag);
    return decoded_with(model, [&] {
        const std::optional<contextual::Basis> basis = basis_of(model, context);
        if (!basis)
            throw DecodeError("that model takes no context");
        return contextual::decode(*basis, payload, stop, max_text_);
    });
}

Decoded Decoder::open_sealed(ByteView bytes, const Context& context, const Stop& stop) const
{
    const SealedFrame frame(bytes);
    require_frame(frame.state != SealedFrame::State::bad_length,
                  "sealed frame is damaged: its length is not valid");
    require_frame(frame.state == SealedFrame::State::whole,
                  "sealed frame is cut short, or its length is damaged");
    const std::optional<std::uint64_t> fingerprint = fingerprint_for(frame.inner);
    if (!fingerprint)
        throw unknown_tag(tag_of(frame.inner));
    require_frame(frame.passes_check(*fingerprint),
                  "sealed frame fails its check: it is damaged, or from another model");
    return open(frame.inner, context, stop);
}

Decoded Decoder::open_unsealed(ByteView frame, const Context& context, const Stop& stop) const
{
    const std::size_t tag_size = options_.bare ? 0 : 1;
    const std::size_t check_size = options_.check ? check_bytes : 0;
    if (!options_.bare && is_packet(frame))
        throw unknown_tag(packet_mark);
    require_frame(frame.size() >= tag_size + check_size,
                  frame.empty() ? "frame is empty" : "frame is too short to hold its check");
    require_frame(!options_.seal, "frame is not sealed, and this decoder takes sealed frames only");
    const std::size_t inner_size = frame.size() - check_size;
    Decoded decoded = open(frame.substr(0, inner_size), context, stop);
    if (options_.check)
        require_frame(frame.substr(inner_size) == check_of_text(decoded.model, decoded.text),
                      "frame fails its check: it is damaged, from another model, or was sent "
                      "without check");
    return decoded;
}

bool Decoder::fits(ByteView frame, const Context& context) const
{
    const Bytes bytes =
        options_.armor ? unarmored(frame.substr(0, max_armor_bytes)).frame : Bytes(frame);
    if (options_.bare || !needs_context(bytes))
        return false;
    const std::size_t check_size = options_.check ? check_bytes : 0;
    const ByteView inner =
        is_sealed(bytes)
            ? SealedFrame(bytes).inner
            : ByteView(bytes).substr(0, bytes.size() - std::min(bytes.size(), check_size));
    try {
        const auto fingerprint = fingerprint_of(contextual::tag_of(context_payload(inner)));
        return fingerprint && passes_context_check(inner, *fingerprint, context);
    } catch (const DecodeError&) {
        return false;
    }
}

Decoded Decoder::decode(ByteView frame, const Stop& stop) const
{
    static const Context none("");
    return decode(frame, none, stop);
}

Decoded Decoder::decode(ByteView frame, const Context& context, const Stop& stop) const
{
    require_valid(options_, context);
    Unarmored read;
    if (options_.armor) {
        require_frame(frame.size() <= max_armor_bytes, "armor is longer than the limit of 1 MiB");
        read = unarmored(frame);
        frame = read.frame;
    }
    const bool has_seal = !options_.bare && is_sealed(frame);
    // What follows a sealed frame is ignored, even if it is not armor.
    if (read.fault && !(has_seal && SealedFrame(frame).state == SealedFrame::State::whole))
        throw DecodeError(read.fault);
    Decoded decoded =
        has_seal ? open_sealed(frame, context, stop) : open_unsealed(frame, context, stop);
    require_text_within(decoded.text.size(), max_text_);
    return decoded;
}

} // namespace nlc
