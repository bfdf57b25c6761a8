#include "bindings.h"
#include "long_call.h"

#include <nlc/text.h>
#include <nlc/text_file.h>

#include <istream>

namespace {

/// The bytes that a Python function gives piece by piece, for a caller without the GIL.
class PieceBuffer : public std::streambuf {
public:
    explicit PieceBuffer(py::function read) : read_(std::move(read)) {}

private:
    int_type underflow() override
    {
        const py::gil_scoped_acquire locked;
        piece_ = read_().cast<std::string>();
        setg(piece_.data(), piece_.data(), piece_.data() + piece_.size());
        return piece_.empty() ? traits_type::eof() : traits_type::to_int_type(piece_.front());
    }

    py::function read_;
    std::string piece_;
};

/// A LineReader, with the stream that it reads if that is no file.
class OwningLineReader {
public:
    explicit OwningLineReader(const Name& path) : reader_(path.text) {}

    OwningLineReader(py::function read, const std::string& name, std::size_t max_line_bytes,
                     bool keep_empty)
        : buffer_(std::make_unique<PieceBuffer>(std::move(read))),
          reader_(stream_, name, max_line_bytes, keep_empty)
    {
    }

    std::optional<std::string> next() { return reader_.next(); }
    std::string position() const { return reader_.position(); }

private:
    std::unique_ptr<PieceBuffer> buffer_;
    std::istream stream_{buffer_.get()};
    nlc::LineReader reader_;
};

std::unique_ptr<OwningLineReader> stream_reader(py::function read, const std::string& name,
                                                std::size_t max_line_bytes, bool keep_empty)
{
    return std::make_unique<OwningLineReader>(std::move(read), name, max_line_bytes, keep_empty);
}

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

} // namespace

void bind_text(py::module_& module)
{
    using namespace py::literals;
    module.def("printable", nlc::printable, "text"_a,
               "Text that is safe to show: control characters and invalid UTF-8 are escaped.");
    module.def("read_lines", read_text_file, "path"_a,
               "The lines of a text file, however it was saved, without the empty ones.");
    py::class_<OwningLineReader>(module, "LineReader",
                                 "read_lines, a line at a time; '-' is stdin.")
        .def(py::init<const Name&>(), "path"_a)
        .def_static(
            "of_stream", stream_reader, "read"_a, "name"_a,
            "max_line_bytes"_a = nlc::max_message_bytes, "keep_empty"_a = false,
            "`read()` gives the next bytes, or none at the end. Errors call the input `name`.")
        .def("next", &OwningLineReader::next, py::call_guard<py::gil_scoped_release>(),
             "The next line, or None at the end. Reading can go on after an InputError.")
        .def("position", &OwningLineReader::position,
             "Such as 'notes.txt, line 3', for the line last read.");
}
