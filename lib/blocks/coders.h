#pragma once

#include "blocks/messages.h"
#include <nlc/frame.h>

namespace gr::nlc {

/// `metadata` with the model's name and both sizes. A null `model` is named "plain".
pmt::pmt_t with_coding(pmt::pmt_t metadata, const ::nlc::Model* model, std::size_t text_bytes,
                       std::size_t frame_bytes);

/// A context that one thread may change while another uses it.
class SharedContext {
public:
    SharedContext(const std::string& text, ::nlc::FrameOptions options);
    /// The same text again keeps what has been worked out from it.
    void set(const std::string& text);
    ::nlc::Context get() const { return *std::atomic_load(&context_); }

private:
    ::nlc::FrameOptions options_;
    std::shared_ptr<const ::nlc::Context> context_;
};

/// Text to frames, with a model and a context that another thread may change meanwhile.
class PduEncoder {
public:
    PduEncoder(const std::string& model, ::nlc::FrameOptions options, const std::string& context);
    void set_model(const std::string& model);
    void set_context(const std::string& context) { context_.set(context); }
    /// The frame, with the model's name and both sizes added to the metadata.
    Pdu convert(const Pdu& text) const;

private:
    ::nlc::FrameOptions options_;
    SharedContext context_;
    ::nlc::ModelPtr model_;
};

/// Frames to text, likewise.
class PduDecoder {
public:
    PduDecoder(const std::string& model, ::nlc::FrameOptions options,
               const std::vector<std::string>& more_models, std::size_t max_text,
               const std::string& context);
    void set_model(const std::string& model);
    void set_context(const std::string& context) { context_.set(context); }
    Pdu convert(const Pdu& frame) const;

private:
    ::nlc::FrameOptions options_;
    SharedContext context_;
    std::size_t max_text_;
    std::vector<::nlc::ModelPtr> more_models_;
    std::shared_ptr<const ::nlc::Decoder> decoder_;
};

} // namespace gr::nlc
