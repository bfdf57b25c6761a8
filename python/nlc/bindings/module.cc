#include "bindings.h"

#include <nlc/archive.h>
#include <nlc/error.h>

namespace {

void raise_from_core(const char* type, const std::exception& error)
{
    PyErr_SetString(py::module_::import("nlc_core").attr(type).ptr(), error.what());
}

/// The core may come from a wheel that was built with another pybind11, whose translators this
/// module does not see.
void translate_error(std::exception_ptr thrown)
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const nlc::DecodeError& error) {
        raise_from_core("DecodeError", error);
    } catch (const nlc::ModelError& error) {
        raise_from_core("ModelError", error);
    } catch (const nlc::InputError& error) {
        raise_from_core("InputError", error);
    } catch (const nlc::archive::DamageError& error) {
        raise_from_core("DamageError", error);
    } catch (const nlc::Error& error) {
        raise_from_core("Error", error);
    }
}

} // namespace

PYBIND11_MODULE(nlc_python, module)
{
    // Our blocks' base classes are bound there.
    py::module_::import("gnuradio.gr");
    const py::dict core = py::module_::import("nlc_core").attr("__dict__");
    for (const auto& [name, value] : core)
        if (name.cast<std::string>().front() != '_' && !py::isinstance<py::module_>(value))
            module.attr(name) = value;
    py::register_local_exception_translator(translate_error);
    bind_text_blocks(module);
    bind_burst_blocks(module);
    bind_station(module);
}
