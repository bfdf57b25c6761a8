#include "bindings.h"

#include <nlc/archive.h>
#include <nlc/context.h>

PYBIND11_MODULE(_native, module)
{
    const auto& error = py::register_exception<nlc::Error>(module, "Error", PyExc_ValueError);
    const auto& decode_error =
        py::register_exception<nlc::DecodeError>(module, "DecodeError", error);
    py::register_exception<nlc::ContextError>(module, "ContextError", decode_error);
    py::register_exception<nlc::ModelError>(module, "ModelError", error);
    py::register_exception<nlc::InputError>(module, "InputError", error);
    py::register_exception<nlc::archive::DamageError>(module, "DamageError", error);

    bind_model(module);
    bind_coding(module);
    bind_text(module);
    bind_explain(module);
    bind_train(module);
    bind_modem(module);
    bind_record(module);
    bind_archive_reader(module);
    bind_archive_writer(module);
    bind_nodes(module);
}
