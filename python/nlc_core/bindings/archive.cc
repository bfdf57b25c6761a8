#include "bindings.h"

#include <nlc/archive.h>

#include <cmath>

namespace {

using nlc::archive::Reader;
using nlc::archive::RecordNumber;

struct NumberedRecord : nlc::archive::Record {
    RecordNumber number;
};

using NumberedRecords = std::vector<NumberedRecord>;
using UnixSeconds = std::chrono::duration<double>;

/// Each call sees the archive as it is now. The GIL keeps calls from overlapping.
Reader& current(Reader& reader)
{
    reader.refresh();
    return reader;
}

Reader::RecordVisitor collect_in(NumberedRecords& records)
{
    return [&records](RecordNumber number, const nlc::archive::Record& record) {
        records.push_back({record, number});
    };
}

py::object lenient_text(const std::string& bytes)
{
    return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

/// Takes Unix seconds or a datetime; None and the infinities leave that end open.
nlc::archive::Time time_of(const py::object& time, nlc::archive::Time open_end)
{
    if (time.is_none())
        return open_end;
    const double seconds =
        py::float_(py::hasattr(time, "timestamp") ? time.attr("timestamp")() : time);
    if (std::isnan(seconds))
        throw nlc::InputError("a time cannot be NaN");
    constexpr double beyond_any_record = 1e12;
    // To the microsecond first, so that a record's own time is not floored to the one before.
    const auto exact = std::chrono::round<std::chrono::microseconds>(
        UnixSeconds(std::clamp(seconds, -beyond_any_record, beyond_any_record)));
    return nlc::archive::Time(std::chrono::floor<std::chrono::milliseconds>(exact));
}

void bind_record(py::module_& module)
{
    using Self = const NumberedRecord&;
    py::class_<NumberedRecord>(module, "Record", "One record of an archive.")
        .def_readonly("number", &NumberedRecord::number, "Its place in the archive, from 1.")
        .def_property_readonly(
            "data", [](Self self) { return py::bytes(self.text); }, "Its exact bytes.")
        .def_property_readonly(
            "text", [](Self self) { return lenient_text(self.text); },
            "Its bytes as UTF-8, with U+FFFD for those that are not.")
        .def_property_readonly(
            "label", [](Self self) { return lenient_text(self.label); }, "Empty if it has none.")
        .def_property_readonly(
            "time",
            [](Self self) -> std::optional<double> {
                if (!self.time)
                    return std::nullopt;
                return UnixSeconds(self.time->time_since_epoch()).count();
            },
            "Seconds, as from time.time(), or None.")
        .def_property_readonly(
            "snr_db", [](Self self) { return self.snr_db; }, "Decibels, or None.")
        .def("__repr__", [](Self self) {
            return py::str("<Record {}: {!r}>").format(self.number, lenient_text(self.text));
        });
}

void bind_searching(py::class_<Reader>& archive)
{
    using Pattern = const std::string&;
    const py::arg pattern("pattern");
    archive.def(
        "count", [](Reader& self, Pattern bytes) { return current(self).count(bytes); }, pattern,
        "The number of matches, overlapping ones included.");
    archive.def(
        "count_records",
        [](Reader& self, Pattern bytes) { return current(self).count_records(bytes); }, pattern,
        "The number of records that match.");
    archive.def(
        "find",
        [](Reader& self, Pattern bytes) {
            std::vector<RecordNumber> numbers;
            current(self).find(bytes, [&](RecordNumber number) { numbers.push_back(number); });
            return numbers;
        },
        pattern, "The numbers of the records that match, ascending.");
    archive.def(
        "search",
        [](Reader& self, Pattern bytes) {
            NumberedRecords records;
            current(self).search(bytes, collect_in(records));
            return records;
        },
        pattern, "The records that match.");
}

void bind_fetching(py::class_<Reader>& archive)
{
    using namespace py::literals;
    using nlc::archive::Time;
    archive.def(
        "get",
        [](Reader& self, RecordNumber number) {
            return NumberedRecord{current(self).get(number), number};
        },
        "number"_a, "One record. They count from 1.");
    archive.def(
        "read",
        [](Reader& self, RecordNumber first, std::optional<RecordNumber> last) {
            NumberedRecords records;
            const RecordNumber size = current(self).size();
            if (last || first != size + 1)
                self.read({first, last.value_or(std::max(first, size))}, collect_in(records));
            return records;
        },
        "first"_a = 1, "last"_a = py::none(), "The records from first to last, or to the end.");
    archive.def(
        "labelled",
        [](Reader& self, const std::string& label) {
            NumberedRecords records;
            current(self).read_labelled(label, collect_in(records));
            return records;
        },
        "label"_a, "The records with this label.");
    archive.def(
        "between",
        [](Reader& self, const py::object& start, const py::object& end) {
            const Time from = time_of(start, Time::min());
            const Time to = time_of(end, Time::max());
            NumberedRecords records;
            current(self).read_between(from, to, collect_in(records));
            return records;
        },
        "start"_a = py::none(), "end"_a = py::none(),
        "The records whose time is from start to end, as Unix seconds or datetimes.");
}

} // namespace

void bind_archive(py::module_& module)
{
    using namespace py::literals;
    py::register_exception<nlc::archive::DamageError>(module, "DamageError", module.attr("Error"));
    bind_record(module);

    py::class_<Reader> archive(module, "Archive", "Reads an archive, also while it is written.");
    archive.def(py::init([](const Name& path, bool skip_damaged) {
                    nlc::archive::ReaderOptions options;
                    if (skip_damaged)
                        options.on_damage = [](const nlc::archive::DamageError&) {};
                    return Reader(path.text, options);
                }),
                "path"_a, "skip_damaged"_a = false);
    archive.def("__len__", [](Reader& self) { return current(self).size(); });
    archive.def(
        "damaged",
        [](Reader& self) {
            std::vector<std::pair<RecordNumber, RecordNumber>> ranges;
            for (const auto range : self.verify().damaged)
                ranges.emplace_back(range.first, range.last);
            return ranges;
        },
        "Checks the whole file. The first and last record of each range that cannot be read.");
    bind_searching(archive);
    bind_fetching(archive);
}
