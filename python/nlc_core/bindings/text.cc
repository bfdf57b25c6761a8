#include "bindings.h"
#include "long_call.h"

#include <nlc/text.h>
#include <nlc/text_file.h>

std::vector<std::string> read_text_file(const Name& path)
{
    return long_call([&](SignalWatch& watch) {
        nlc::LineReader reader(path.text);
        std::vector<std::string> lines;
        while (auto line = reader.next()) {
            watch.check();
            lines.push_back(std::move(*line));
        }
        return lines;
    });
}

void bind_text(py::module_& module)
{
    using namespace py::literals;
    module.def("printable", nlc::printable, "text"_a,
               "Text that is safe to show: control characters and invalid UTF-8 are escaped.");
    module.def("read_lines", read_text_file, "path"_a,
               "The lines of a text file, however it was saved, without the empty ones.");
    py::class_<nlc::LineReader>(module, "LineReader", "read_lines, a line at a time; '-' is stdin.")
        .def(
            py::init([](const Name& path) { return std::make_unique<nlc::LineReader>(path.text); }),
            "path"_a)
        .def("next", &nlc::LineReader::next, py::call_guard<py::gil_scoped_release>(),
             "The next line, or None at the end. Reading can go on after an InputError.");
}
