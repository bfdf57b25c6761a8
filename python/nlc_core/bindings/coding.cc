#include "long_call.h"
#include "model.h"
#include "recently_used.h"

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/text.h>

#include <tuple>

namespace {

using DecoderPtr = std::shared_ptr<const nlc::Decoder>;

/// A decoder holds the models that its frames have named, so keeping it keeps them loaded.
DecoderPtr decoder_for(const nlc::ModelPtr& model, nlc::FrameOptions options)
{
    static RecentlyUsed<std::tuple<nlc::ModelPtr, bool, bool>, DecoderPtr> kept;
    return kept.get({model, options.check, options.bare}, [&] {
        using Models = std::vector<nlc::ModelPtr>;
        return std::make_shared<const nlc::Decoder>(model ? Models{model} : Models{}, options);
    });
}

py::bytes encode_text(const std::string& text, const ModelArgument& chosen, bool check, bool bare)
{
    const nlc::ModelPtr model = model_of(chosen);
    return long_call([&](SignalWatch& watch) {
        return nlc::encode(*model, text, {check, bare}, watch.stop());
    });
}

std::string decode_frame(const py::buffer& frame, const ModelArgument& chosen, bool check,
                         bool bare)
{
    const DecoderPtr decoder = decoder_for(model_if_named(chosen), {check, bare});
    const auto bytes = py::memoryview(frame).attr("tobytes")().cast<std::string>();
    return long_call([&](SignalWatch& watch) { return decoder->decode(bytes, watch.stop()).text; });
}

py::bytes decode_bytes(const py::buffer& frame, const ModelArgument& chosen, bool check, bool bare)
{
    return decode_frame(frame, chosen, check, bare);
}

py::str decode_text(const py::buffer& frame, const ModelArgument& chosen, bool check, bool bare)
{
    const std::string text = decode_frame(frame, chosen, check, bare);
    if (!nlc::is_utf8(text))
        throw nlc::DecodeError("the message is not UTF-8; use decode_bytes for its bytes");
    return text;
}

} // namespace

void bind_coding(py::module_& module)
{
    using namespace py::literals;
    const auto model = "model"_a = "";
    const auto check = "check"_a = false;
    const auto bare = "bare"_a = false;

    module.attr("MAX_MESSAGE_BYTES") = nlc::max_message_bytes;
    module.def("encode", encode_text, "text"_a, model, check, bare,
               "The frame for one message, given as str or bytes.");
    module.def("decode", decode_text, "frame"_a, model, check, bare,
               "The text of the message in a frame. If it may not be UTF-8, use decode_bytes.");
    module.def("decode_bytes", decode_bytes, "frame"_a, model, check, bare,
               "The exact bytes of the message in a frame.");
}
