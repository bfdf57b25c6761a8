#include <nlc/frame.h>

#include "codecs/codec.h"
#include "model/framing.h"
#include "model/message_limit.h"
#include "model/shipped.h"
#include <nlc/text.h>

#include <boost/crc.hpp>
#include <fmt/core.h>

namespace nlc {
namespace {

constexpr char plain_tag = 0;
constexpr std::size_t check_bytes = 2;

/// CRC-16/CCITT-FALSE, high byte first. A plain frame has no model and so no fingerprint.
Bytes check_of(const Model* model, std::string_view text)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    if (model) {
        const std::uint64_t fingerprint = model->fingerprint();
        crc.process_bytes(&fingerprint, sizeof fingerprint);
    }
    crc.process_bytes(text.data(), text.size());
    return {static_cast<char>(crc.checksum() >> 8), static_cast<char>(crc.checksum())};
}

} // namespace

Bytes frame_payload(const Model& model, std::string_view text, ByteView payload,
                    FrameOptions options)
{
    const bool plain = !options.bare && payload.size() >= text.size();
    const ByteView body = plain ? text : payload;
    Bytes frame;
    frame.reserve(1 + body.size() + check_bytes);
    if (!options.bare)
        frame.push_back(plain ? plain_tag : static_cast<char>(model.tag()));
    frame += body;
    if (options.check)
        frame += check_of(plain ? nullptr : &model, text);
    return frame;
}

Bytes encode(const Model& model, std::string_view text, FrameOptions options, const Stop& stop)
{
    require_message_limit(text);
    return frame_payload(model, text, model.codec().encode(text, stop).bytes, options);
}

Decoder::Decoder(const std::vector<ModelPtr>& models, FrameOptions options, std::size_t max_text)
    : options_(options), max_text_(max_text)
{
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
        throw DecodeError(fmt::format("frame needs model tag {}, which is not loaded; {}", tag,
                                      tag >= first_user_tag
                                          ? "pass that model with --model"
                                          : "it is damaged, or from a newer gr-nlc"));
    try {
        return *models_.emplace(tag, load_model(shipped->name)).first->second;
    } catch (const ModelError& error) {
        throw DecodeError(fmt::format("frame needs model tag {}, but {}", tag, error.what()));
    }
}

Decoded Decoder::decode(ByteView frame, const Stop& stop) const
{
    const std::size_t tag_size = options_.bare ? 0 : 1;
    const std::size_t check_size = options_.check ? check_bytes : 0;
    require_frame(frame.size() >= tag_size + check_size,
                  frame.empty() ? "frame is empty" : "frame is too short to hold its check");
    const ByteView payload = frame.substr(tag_size, frame.size() - tag_size - check_size);
    require_frame(options_.bare ? frame.size() <= max_frame_bytes
                                : payload.size() <= max_message_bytes,
                  "frame is longer than any message of 65536 bytes makes it");

    Decoded decoded;
    if (options_.bare || frame[0] != plain_tag) {
        decoded.model = options_.bare ? bare_model_.get() : &model_for(frame[0]);
        try {
            decoded.text = decoded.model->codec().decode(payload, stop, max_text_);
        } catch (const TextTooLong&) {
            throw;
        } catch (const DecodeError& error) {
            throw DecodeError(fmt::format("frame is damaged or not from model {}: {}",
                                          printable(decoded.model->name()), error.what()));
        }
    } else {
        decoded.text = payload;
    }
    require_text_within(decoded.text.size(), max_text_);
    if (options_.check)
        require_frame(frame.substr(frame.size() - check_bytes) ==
                          check_of(decoded.model, decoded.text),
                      "frame fails its check: it is damaged, from another model, or was sent "
                      "without check");
    return decoded;
}

} // namespace nlc
