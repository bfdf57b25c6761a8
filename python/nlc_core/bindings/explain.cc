#include "context.h"
#include "long_call.h"
#include "model.h"

#include <nlc/frame.h>

namespace {

std::vector<nlc::Lexeme> explain_text(const std::string& text, const ModelArgument& chosen,
                                      const py::object& shared_text)
{
    const nlc::Context context = context_of(shared_text);
    const nlc::ModelPtr model = model_of(chosen);
    return long_call(
        [&](SignalWatch& watch) { return nlc::explain(*model, text, context, watch.stop()); });
}

py::list alternatives_of(const nlc::Lexeme& lexeme)
{
    py::list alternatives;
    for (const auto& [text, probability] : lexeme.alternatives)
        alternatives.append(py::make_tuple(lenient_text(text), probability));
    return alternatives;
}

} // namespace

void bind_explain(py::module_& module)
{
    using namespace py::literals;
    using nlc::Lexeme;
    py::class_<Lexeme>(module, "Lexeme", "One unit of a coded message, and what it costs.")
        .def_property_readonly(
            "data", [](const Lexeme& self) { return py::bytes(self.text); }, "Its exact bytes.")
        .def_property_readonly(
            "text", [](const Lexeme& self) { return lenient_text(self.text); },
            "Its bytes as UTF-8, with U+FFFD for those that are not.")
        .def_readonly("kind", &Lexeme::kind, "'lexeme', or an escape or control such as 'end'.")
        .def_readonly("bits", &Lexeme::bits)
        .def_readonly("implied_space", &Lexeme::implied_space, "A space comes before it for free.")
        .def_readonly("rank", &Lexeme::rank, "Its place in the lexicon by frequency, or None.")
        .def_readonly("ratio_rank", &Lexeme::ratio_rank, "Its place by ratio, or None.")
        .def_readonly("assignment", &Lexeme::assignment, "Its index assignment, as 0s and 1s.")
        .def_readonly("id", &Lexeme::id, "Its ID, as 0s and 1s.")
        .def_readonly("probability", &Lexeme::probability, "None unless the model predicts.")
        .def_property_readonly("alternatives", alternatives_of,
                               "The likeliest lexemes at its place, with their probabilities.")
        .def("__repr__", [](const Lexeme& self) {
            return py::str("<{} {!r}: {:.2f} bits>")
                .format(self.kind, lenient_text(self.text), self.bits);
        });
    module.def("explain", explain_text, "text"_a, "model"_a = "", "context"_a = py::none(),
               "The lexemes that a message is coded as, in order.");
}
