#include "exclusive.h"
#include "record.h"

#include <deque>

namespace {

using nlc::archive::Record;
using nlc::archive::Writer;
/// Empty once it is closed.
using ArchiveWriter = Exclusive<std::optional<Writer>>;

/// Returns `work(writer)`.
template <typename Work>
auto with_writer(ArchiveWriter& self, const Work& work)
{
    return self.use([&](std::optional<Writer>& writer, SignalWatch&) {
        if (!writer)
            throw nlc::Error("this archive writer is closed");
        return work(*writer);
    });
}

/// An iterable's records, for a caller without the GIL. It takes the GIL once for many.
class RecordBatches {
public:
    explicit RecordBatches(const py::iterable& items) : next_item_(py::iter(items)) {}

    std::optional<Record> next()
    {
        if (batch_.empty())
            refill();
        if (batch_.empty())
            return std::nullopt;
        Record record = std::move(batch_.front());
        batch_.pop_front();
        return record;
    }

private:
    void refill()
    {
        constexpr std::size_t batch_bytes = 1 << 20;
        const py::gil_scoped_acquire locked;
        yield_to_signals();
        for (std::size_t bytes = 0; bytes < batch_bytes && next_item_ != py::iterator::sentinel();
             ++next_item_) {
            const py::handle item = *next_item_;
            if (py::isinstance<NumberedRecord>(item))
                batch_.push_back(item.cast<const NumberedRecord&>());
            else
                batch_.push_back({message_bytes(item)});
            bytes += sizeof(Record) + batch_.back().text.size();
        }
    }

    py::iterator next_item_;
    std::deque<Record> batch_;
};

std::unique_ptr<ArchiveWriter> open_writer(const Name& path)
{
    return std::make_unique<ArchiveWriter>(
        long_call([&](SignalWatch&) { return Writer(path.text); }));
}

auto append_record(ArchiveWriter& self, const std::string& text, const std::string& label,
                   const py::object& time, std::optional<double> snr_db)
{
    const Record record{text, label, time_of(time), snr_db};
    return with_writer(self, [&](Writer& writer) { return writer.append(record); });
}

auto extend_archive(ArchiveWriter& self, const py::iterable& records)
{
    if (py::isinstance<py::str>(records) || py::isinstance<py::buffer>(records))
        throw py::type_error("extend takes many records; use append for one");
    RecordBatches batches(records);
    return with_writer(
        self, [&](Writer& writer) { return writer.add_all([&] { return batches.next(); }); });
}

auto writer_size(ArchiveWriter& self)
{
    return with_writer(self, [](Writer& writer) { return writer.size(); });
}

void fold_journal(ArchiveWriter& self)
{
    with_writer(self, [](Writer& writer) { writer.fold(); });
}

void fold_journal_if_quick(ArchiveWriter& self)
{
    with_writer(self, [](Writer& writer) { writer.fold_if_quick(); });
}

void close_writer(ArchiveWriter& self)
{
    self.use([](std::optional<Writer>& writer, SignalWatch&) { writer.reset(); });
}

} // namespace

void bind_archive_writer(py::module_& module)
{
    using namespace py::literals;
    py::class_<ArchiveWriter>(module, "ArchiveWriter",
                              "The one writer of an archive, which it makes if there is none.")
        .def(py::init(&open_writer), "path"_a)
        .def("append", append_record, "text"_a, "label"_a = "", "time"_a = py::none(),
             "snr_db"_a = py::none(), "Puts a record on the disk, and returns its number.")
        .def("extend", extend_archive, "records"_a,
             "Stores all of these texts or Records, or none. Returns how many there were.")
        .def("fold", fold_journal, "Compresses the newest records now.")
        .def("fold_if_quick", fold_journal_if_quick, "The same, if that takes only milliseconds.")
        .def("close", close_writer, "Lets another writer have the archive.")
        .def("__len__", writer_size)
        .def("__enter__", [](const py::object& self) { return self; })
        .def("__exit__", [](ArchiveWriter& self, const py::args&) { close_writer(self); });
}
