#include "blocks/coders.h"

#include "blocks/message_server.h"

#include <nlc/text.h>

namespace gr::nlc {

pmt::pmt_t with_coding(pmt::pmt_t metadata, const ::nlc::Model* model, std::size_t text_bytes,
                       std::size_t frame_bytes)
{
    static const pmt::pmt_t model_key = pmt::intern("nlc_model");
    static const pmt::pmt_t text_key = pmt::intern("nlc_text_bytes");
    static const pmt::pmt_t frame_key = pmt::intern("nlc_frame_bytes");
    metadata = pmt::dict_add(metadata, model_key,
                             pmt::intern(model ? ::nlc::printable(model->name()) : "plain"));
    metadata = pmt::dict_add(metadata, text_key, pmt::from_long(static_cast<long>(text_bytes)));
    return pmt::dict_add(metadata, frame_key, pmt::from_long(static_cast<long>(frame_bytes)));
}

SharedContext::SharedContext(const std::string& text, ::nlc::FrameOptions options)
    : options_(options), context_(std::make_shared<const ::nlc::Context>(text))
{
    ::nlc::require_valid(options, *context_);
}

void SharedContext::set(const std::string& text)
{
    if (text != get().text())
        std::atomic_store(&context_, SharedContext(text, options_).context_);
}

PduEncoder::PduEncoder(const std::string& model, ::nlc::FrameOptions options,
                       const std::string& context)
    : options_(options), context_(context, options)
{
    set_model(model);
}

void PduEncoder::set_model(const std::string& model)
{
    std::atomic_store(&model_, ::nlc::load_model(model));
}

Pdu PduEncoder::convert(const Pdu& text) const
{
    const ::nlc::ModelPtr model = std::atomic_load(&model_);
    ::nlc::Bytes frame =
        ::nlc::encode(*model, text.bytes, context_.get(), options_, stop_with_flowgraph());
    return {with_coding(text.metadata, model.get(), text.bytes.size(), frame.size()),
            std::move(frame)};
}

PduDecoder::PduDecoder(const std::string& model, ::nlc::FrameOptions options,
                       const std::vector<std::string>& more_models, std::size_t max_text,
                       const std::string& context)
    : options_(options), context_(context, options), max_text_(max_text)
{
    for (const std::string& name : more_models)
        more_models_.push_back(::nlc::load_model(name));
    set_model(model);
}

void PduDecoder::set_model(const std::string& model)
{
    std::vector<::nlc::ModelPtr> models = more_models_;
    models.insert(models.begin(), ::nlc::load_model(model));
    std::atomic_store(&decoder_,
                      std::make_shared<const ::nlc::Decoder>(models, options_, max_text_));
}

Pdu PduDecoder::convert(const Pdu& frame) const
{
    const auto decoder = std::atomic_load(&decoder_);
    ::nlc::Decoded decoded = decoder->decode(frame.bytes, context_.get(), stop_with_flowgraph());
    return {with_coding(frame.metadata, decoded.model, decoded.text.size(), frame.bytes.size()),
            std::move(decoded.text)};
}

} // namespace gr::nlc
