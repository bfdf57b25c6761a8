#include "model.h"

#include "long_call.h"
#include "recently_used.h"

#include <nlc/text_file.h>

namespace {

LoadedModel model_from_bytes(const py::buffer& data, const std::string& name)
{
    nlc::Bytes file = message_bytes(data);
    return long_call([&](SignalWatch&) {
        return LoadedModel{std::make_shared<const nlc::Model>(std::move(file), name)};
    });
}

py::bytes model_to_bytes(const LoadedModel& self)
{
    const nlc::ByteView file = self.model->file();
    return {file.data(), file.size()};
}

void save_model(const LoadedModel& self, const Name& path)
{
    long_call([&](SignalWatch&) { nlc::write_file(path, self.model->file()); });
}

py::dict facts_of(const LoadedModel& self)
{
    py::dict facts;
    for (const auto& [name, value] : self.model->statistics().facts)
        facts[lenient_text(name)] = lenient_text(value);
    return facts;
}

/// Adds a method that calls the module's function of that name, with the model as its second
/// argument.
void add_shorthand(py::class_<LoadedModel>& model, const char* name, const char* first_argument,
                   const char* summary)
{
    model.def(
        name,
        [name](const py::object& self, const py::object& message, const py::args& arguments,
               const py::kwargs& keywords) {
            return py::module_::import("nlc_core")
                .attr(name)(message, self, *arguments, **keywords);
        },
        py::arg(first_argument), summary);
}

void bind_model_class(py::module_& module)
{
    using namespace py::literals;
    using Self = const LoadedModel&;
    py::class_<LoadedModel> model(module, "Model", "A loaded model. Threads may share it.");
    model
        .def(py::init([](const Name& name) { return LoadedModel{model_of(name)}; }), "model"_a = "")
        .def_static("from_bytes", model_from_bytes, "data"_a, "name"_a = "model",
                    "The model in these bytes of a model's file.")
        .def("to_bytes", model_to_bytes, "The bytes of its file.")
        .def("save", save_model, "path"_a,
             "Writes its file, for blocks, commands and other stations.")
        .def_property_readonly("name", [](Self self) { return lenient_text(self.model->name()); })
        .def_property_readonly("codec", [](Self self) { return self.model->codec_name(); })
        .def_property_readonly(
            "tag", [](Self self) { return self.model->tag(); }, "The first byte of its frames.")
        .def_property_readonly("fingerprint", [](Self self) { return self.model->fingerprint(); })
        .def("facts", facts_of, "What `nlc models NAME` prints.")
        .def(py::pickle(
            [](Self self) {
                return py::make_tuple(model_to_bytes(self), py::bytes(self.model->name()));
            },
            [](const py::tuple& state) {
                return model_from_bytes(state[0], state[1].cast<std::string>());
            }))
        .def("__repr__", [](Self self) {
            return py::str("<Model {}: {}, tag {}>")
                .format(lenient_text(self.model->name()), self.model->codec_name(),
                        self.model->tag());
        });
    add_shorthand(model, "encode", "text", "As nlc.encode, with this model.");
    add_shorthand(model, "decode", "frame", "As nlc.decode, with this model.");
    add_shorthand(model, "decode_bytes", "frame", "As nlc.decode_bytes, with this model.");
    add_shorthand(model, "explain", "text", "As nlc.explain, with this model.");
}

} // namespace

nlc::ModelPtr model_of(const ModelArgument& argument)
{
    if (const auto* loaded = std::get_if<LoadedModel>(&argument))
        return loaded->model;
    const nlc::ModelPtr model =
        long_call([&](SignalWatch&) { return nlc::load_model(std::get<Name>(argument).text); });
    static RecentlyUsed<const nlc::Model*, nlc::ModelPtr> kept;
    return kept.get(model.get(), [&] { return nlc::ModelPtr(model); });
}

nlc::ModelPtr model_if_named(const ModelArgument& argument)
{
    const auto* name = std::get_if<Name>(&argument);
    return name && name->text.empty() ? nullptr : model_of(argument);
}

void bind_model(py::module_& module)
{
    bind_model_class(module);
    module.attr("DEFAULT_MODEL") = nlc::default_model;
    module.def("models", nlc::model_names, "The names of the installed models.");
    module.def(
        "data_folder", [] { return nlc::data_folder().string(); },
        "The folder with the shipped models and examples.");
}
