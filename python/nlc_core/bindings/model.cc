#include "model.h"

#include "long_call.h"
#include "recently_used.h"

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
    using namespace py::literals;
    py::class_<LoadedModel>(module, "Model", "A loaded model. Threads may share it.")
        .def(py::init([](const Name& model) { return LoadedModel{model_of(model)}; }),
             "model"_a = "");

    module.attr("DEFAULT_MODEL") = nlc::default_model;
    module.def("models", nlc::model_names, "The names of the installed models.");
    module.def(
        "data_folder", [] { return nlc::data_folder().string(); },
        "The folder with the shipped models and examples.");
}
