#include "context.h"
#include "long_call.h"
#include "model.h"
#include "recently_used.h"

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/frame_cutter.h>
#include <nlc/text.h>

#include <tuple>

namespace {

using DecoderPtr = std::shared_ptr<const nlc::Decoder>;

/// A decoder holds the models that its frames have named, so keeping it keeps them loaded.
DecoderPtr decoder_for(const nlc::ModelPtr& model, nlc::FrameOptions options, std::size_t max_text)
{
    using Key = std::tuple<nlc::ModelPtr, bool, bool, bool, bool, std::size_t>;
    static RecentlyUsed<Key, DecoderPtr> kept;
    const Key key{model, options.check, options.bare, options.seal, options.armor, max_text};
    return kept.get(key, [&] {
        using Models = std::vector<nlc::ModelPtr>;
        return std::make_shared<const nlc::Decoder>(model ? Models{model} : Models{}, options,
                                                    max_text);
    });
}

py::bytes encode_text(const std::string& text, const ModelArgument& chosen, bool check, bool bare,
                      bool seal, bool armor, const py::object& shared_text)
{
    const nlc::Context context = context_of(shared_text);
    const nlc::ModelPtr model = model_of(chosen);
    return long_call([&](SignalWatch& watch) {
        return nlc::encode(*model, text, context, {check, bare, seal, armor}, watch.stop());
    });
}

nlc::Bytes buffer_bytes(const py::object& buffer)
{
    return py::memoryview(buffer).attr("tobytes")().cast<std::string>();
}

py::bytes decode_bytes(const py::object& frame, const ModelArgument& chosen, bool check, bool bare,
                       bool seal, bool armor, std::size_t max_text, const py::object& shared_text)
{
    const nlc::Context context = context_of(shared_text);
    const nlc::Bytes bytes = armor && py::isinstance<py::str>(frame)
                                 ? buffer_bytes(frame.attr("encode")("utf-8", "replace"))
                                 : buffer_bytes(frame);
    const DecoderPtr decoder =
        decoder_for(model_if_named(chosen), {check, bare, seal, armor}, max_text);
    return long_call(
        [&](SignalWatch& watch) { return decoder->decode(bytes, context, watch.stop()).text; });
}

py::str decode_text(const py::object& frame, const ModelArgument& chosen, bool check, bool bare,
                    bool seal, bool armor, std::size_t max_text, const py::object& context)
{
    const std::string text =
        decode_bytes(frame, chosen, check, bare, seal, armor, max_text, context);
    if (!nlc::is_utf8(text))
        throw nlc::DecodeError("the message is not UTF-8; use decode_bytes for its bytes");
    return text;
}

/// For programs that read a socket or a serial port themselves.
class StreamCutter {
public:
    explicit StreamCutter(const std::vector<nlc::ModelPtr>& models) : cutter_(models) {}

    py::list push(const py::buffer& bytes)
    {
        cutter_.push(buffer_bytes(bytes));
        py::list frames;
        collect(frames);
        const auto now = std::chrono::steady_clock::now();
        while (cutter_.is_held_up() && now >= cutter_.deadline(now)) {
            cutter_.skip_to_whole_frame();
            collect(frames);
        }
        return frames;
    }

    py::list finish()
    {
        cutter_.finish();
        py::list frames;
        collect(frames);
        return frames;
    }

    std::size_t skipped_bytes() const { return skipped_bytes_; }

private:
    void collect(py::list& frames)
    {
        while (const auto part = cutter_.next()) {
            if (part->is_frame)
                frames.append(py::bytes(part->bytes));
            else
                skipped_bytes_ += part->bytes.size();
        }
    }

    nlc::FrameCutter cutter_;
    std::size_t skipped_bytes_ = 0;
};

void bind_cutter(py::module_& module)
{
    py::class_<StreamCutter>(module, "FrameCutter", "Cuts sealed frames out of a byte stream.")
        .def(py::init([](const std::vector<ModelArgument>& chosen) {
                 std::vector<nlc::ModelPtr> models;
                 models.reserve(chosen.size());
                 for (const ModelArgument& model : chosen)
                     models.push_back(model_of(model));
                 return std::make_unique<StreamCutter>(models);
             }),
             py::arg("models") = py::tuple(), "`models` are the models of your own to expect.")
        .def("push", &StreamCutter::push, py::arg("data"),
             "The frames that are now complete. When the link is idle, push b'' now and then.")
        .def("finish", &StreamCutter::finish, "The frames that are left when the stream ends.")
        .def_property_readonly("skipped_bytes", &StreamCutter::skipped_bytes,
                               "How many bytes were in no frame, without runs of zeros.");
}

} // namespace

void bind_coding(py::module_& module)
{
    using namespace py::literals;
    const auto model = "model"_a = "";
    const auto check = "check"_a = false;
    const auto bare = "bare"_a = false;
    const auto seal = "seal"_a = false;
    const auto armor = "armor"_a = false;
    const auto max_text = "max_text"_a = nlc::max_message_bytes;
    const auto context = "context"_a = py::none();

    module.attr("MAX_MESSAGE_BYTES") = nlc::max_message_bytes;
    module.def("encode", encode_text, "text"_a, model, check, bare, seal, armor, context,
               "The frame for one message, given as str or bytes. `context` is text that both ends "
               "hold, such as a blank form or earlier messages joined by line breaks.");
    module.def("decode", decode_text, "frame"_a, model, check, bare, seal, armor, max_text, context,
               "The text of the message in a frame. If it may not be UTF-8, use decode_bytes.");
    module.def("decode_bytes", decode_bytes, "frame"_a, model, check, bare, seal, armor, max_text,
               context, "The exact bytes of the message in a frame.");
    bind_cutter(module);
}
