#include "record.h"

#include "conversions.h"

#include <algorithm>
#include <cmath>

using UnixSeconds = std::chrono::duration<double>;

std::optional<nlc::archive::Time> time_of(const py::handle& time)
{
    if (time.is_none())
        return std::nullopt;
    const double seconds = py::float_(py::hasattr(time, "timestamp") ? time.attr("timestamp")()
                                                                     : time.cast<py::object>());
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
