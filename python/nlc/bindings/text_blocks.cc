#include "bindings.h"

#include <gnuradio/nlc/archive_sink.h>
#include <gnuradio/nlc/decoder.h>
#include <gnuradio/nlc/encoder.h>
#include <gnuradio/nlc/frame_cutter.h>
#include <gnuradio/nlc/pdu_to_stream.h>
#include <gnuradio/nlc/sample_guard.h>
#include <gnuradio/nlc/tagged_decoder.h>
#include <gnuradio/nlc/tagged_encoder.h>
#include <gnuradio/nlc/text_sink.h>
#include <gnuradio/nlc/text_source.h>

namespace {

template <typename Block>
auto bind_coding_block(py::module_& module, const char* name, const char* summary)
{
    return bind_counted_block<Block>(module, name, summary)
        .def(
            "set_model", [](Block& self, const Name& model) { self.set_model(model); },
            py::arg("model"), py::call_guard<py::gil_scoped_release>(),
            "Change the model, also while running.")
        .def("set_context", &Block::set_context, py::arg("context"),
             py::call_guard<py::gil_scoped_release>(), "Change the context, also while running.");
}

} // namespace

void bind_text_blocks(py::module_& module)
{
    using namespace py::literals;
    using namespace gr::nlc;
    using Names = std::vector<Name>;
    const auto model = "model"_a = "";
    const auto check = "check"_a = false;
    const auto bare = "bare"_a = false;
    const auto max_backlog = "max_backlog"_a = default_max_backlog;
    const auto length_tag_key = "length_tag_key"_a = "packet_len";
    const auto more_models = "more_models"_a = py::tuple();
    const auto seal = "seal"_a = false;
    const auto armor = "armor"_a = false;
    const auto max_text = "max_text"_a = ::nlc::max_message_bytes;
    const auto context = "context"_a = "";

    bind_coding_block<encoder>(module, "encoder", "Text PDUs to NLC frames.")
        .def(py::init([](const Name& name, bool checked, bool untagged, std::size_t backlog,
                         bool sealed, bool armored, const std::string& shared) {
                 return encoder::make(name, checked, untagged, backlog, sealed, armored, shared);
             }),
             model, check, bare, max_backlog, seal, armor, context);
    bind_coding_block<decoder>(module, "decoder", "NLC frames to text PDUs.")
        .def(py::init([](const Name& name, bool checked, bool untagged, std::size_t backlog,
                         const Names& more, bool sealed, bool armored, std::size_t limit,
                         const std::string& shared) {
                 return decoder::make(name, checked, untagged, backlog, texts_of(more), sealed,
                                      armored, limit, shared);
             }),
             model, check, bare, max_backlog, more_models, seal, armor, max_text, context);
    bind_coding_block<tagged_encoder>(module, "tagged_encoder", "Tagged text to NLC frames.")
        .def(py::init([](const Name& name, bool checked, bool untagged, const std::string& key,
                         bool sealed, bool armored, const std::string& shared) {
                 return tagged_encoder::make(name, checked, untagged, key, sealed, armored, shared);
             }),
             model, check, bare, length_tag_key, seal, armor, context);
    bind_coding_block<tagged_decoder>(module, "tagged_decoder", "Tagged NLC frames to text.")
        .def(py::init([](const Name& name, bool checked, bool untagged, const std::string& key,
                         const Names& more, bool sealed, bool armored, std::size_t limit,
                         const std::string& shared) {
                 return tagged_decoder::make(name, checked, untagged, key, texts_of(more), sealed,
                                             armored, limit, shared);
             }),
             model, check, bare, length_tag_key, more_models, seal, armor, max_text, context);
    bind_counted_block<frame_cutter>(module, "frame_cutter", "Sealed frames from a byte stream.")
        .def(py::init([](const Names& models, std::size_t backlog) {
                 return frame_cutter::make(texts_of(models), backlog);
             }),
             "models"_a = py::tuple(), max_backlog);
    py::class_<sample_guard, gr::sync_block, gr::block, gr::basic_block, sample_guard::sptr>(
        module, "_sample_guard", "Zero in place of each sample that is not finite.")
        .def(py::init(&sample_guard::make));
    bind_counted_block<text_source>(module, "text_source", "The lines of a text file, as PDUs.")
        .def(py::init([](const Name& path, double interval, bool repeat) {
                 return text_source::make(path, interval, repeat);
             }),
             "path"_a, "interval"_a = 0.0, "repeat"_a = false);
    bind_counted_block<text_sink>(module, "text_sink", "Shows or logs each message on a line.")
        .def(py::init([](const Name& path, const std::string& prefix) {
                 return text_sink::make(path, prefix);
             }),
             "path"_a = "", "prefix"_a = "");
    bind_counted_block<pdu_to_stream>(module, "pdu_to_stream", "Byte PDUs to a tagged stream.")
        .def(py::init(&pdu_to_stream::make), length_tag_key, "max_bytes"_a = 0, max_backlog);
    bind_counted_block<archive_sink>(module, "archive_sink", "Keeps each message in an archive.")
        .def(py::init([](const Name& path, std::size_t backlog) {
                 return archive_sink::make(path, backlog);
             }),
             "path"_a, max_backlog);
}
