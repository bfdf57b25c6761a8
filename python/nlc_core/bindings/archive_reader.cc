#include "exclusive.h"
#include "record.h"

#include <algorithm>

namespace {

using nlc::archive::Reader;
using nlc::archive::RecordNumber;
using Archive = Exclusive<Reader>;
using NumberedRecords = std::vector<NumberedRecord>;

/// Returns `query(reader, watch)`. Each call sees the archive as it is now.
template <typename Query>
auto ask(Archive& archive, const Query& query)
{
    return archive.use([&](Reader& reader, SignalWatch& watch) {
        reader.refresh();
        return query(reader, watch);
    });
}

/// The records that `query(reader, visit)` visits.
template <typename Query>
NumberedRecords collect(Archive& archive, const Query& query)
{
    return ask(archive, [&](Reader& reader, SignalWatch& watch) {
        NumberedRecords records;
        query(reader, [&](RecordNumber number, const nlc::archive::Record& record) {
            watch.check();
            records.push_back({record, number});
        });
        return records;
    });
}

std::unique_ptr<Archive> open_archive(const Name& path, bool skip_damaged)
{
    nlc::archive::ReaderOptions options;
    if (skip_damaged)
        options.on_damage = [](const nlc::archive::DamageError&) {};
    return std::make_unique<Archive>(
        long_call([&](SignalWatch&) { return Reader(path.text, options); }));
}

RecordNumber archive_size(Archive& archive)
{
    return ask(archive, [](Reader& reader, SignalWatch&) { return reader.size(); });
}

std::uint64_t count_matches(Archive& archive, const std::string& pattern)
{
    return ask(archive, [&](Reader& reader, SignalWatch&) { return reader.count(pattern); });
}

std::uint64_t count_records(Archive& archive, const std::string& pattern)
{
    return ask(archive,
               [&](Reader& reader, SignalWatch&) { return reader.count_records(pattern); });
}

std::vector<RecordNumber> find_numbers(Archive& archive, const std::string& pattern)
{
    return ask(archive, [&](Reader& reader, SignalWatch& watch) {
        std::vector<RecordNumber> numbers;
        reader.find(pattern, [&](RecordNumber number) {
            watch.check();
            numbers.push_back(number);
        });
        return numbers;
    });
}

NumberedRecords search_records(Archive& archive, const std::string& pattern)
{
    return collect(archive,
                   [&](Reader& reader, const auto& visit) { reader.search(pattern, visit); });
}

NumberedRecord get_record(Archive& archive, RecordNumber number)
{
    return {ask(archive, [&](Reader& reader, SignalWatch&) { return reader.get(number); }), number};
}

NumberedRecords read_range(Archive& archive, RecordNumber first, std::optional<RecordNumber> last)
{
    return collect(archive, [&](Reader& reader, const auto& visit) {
        if (last || first != reader.size() + 1)
            reader.read({first, last.value_or(std::max(first, reader.size()))}, visit);
    });
}

NumberedRecords read_labelled(Archive& archive, const std::string& label)
{
    return collect(archive,
                   [&](Reader& reader, const auto& visit) { reader.read_labelled(label, visit); });
}

NumberedRecords read_between(Archive& archive, const py::object& start, const py::object& end)
{
    using nlc::archive::Time;
    const Time from = time_of(start).value_or(Time::min());
    const Time to = time_of(end).value_or(Time::max());
    return collect(
        archive, [&](Reader& reader, const auto& visit) { reader.read_between(from, to, visit); });
}

std::vector<std::pair<RecordNumber, RecordNumber>> damaged_ranges(Archive& archive)
{
    const nlc::archive::Health health =
        archive.use([](Reader& reader, SignalWatch&) { return reader.verify(); });
    std::vector<std::pair<RecordNumber, RecordNumber>> ranges;
    ranges.reserve(health.damaged.size());
    for (const auto range : health.damaged)
        ranges.emplace_back(range.first, range.last);
    return ranges;
}

} // namespace

void bind_archive_reader(py::module_& module)
{
    using namespace py::literals;
    py::class_<Archive>(module, "Archive", "Reads an archive, also while it is written.")
        .def(py::init(&open_archive), "path"_a, "skip_damaged"_a = false)
        .def("__len__", archive_size)
        .def("count", count_matches, "pattern"_a,
             "The number of matches, overlapping ones included.")
        .def("count_records", count_records, "pattern"_a, "The number of records that match.")
        .def("find", find_numbers, "pattern"_a, "The numbers of the records that match, ascending.")
        .def("search", search_records, "pattern"_a, "The records that match.")
        .def("get", get_record, "number"_a, "One record. They count from 1.")
        .def("read", read_range, "first"_a = 1, "last"_a = py::none(),
             "The records from first to last, or to the end.")
        .def("labelled", read_labelled, "label"_a, "The records with this label.")
        .def("between", read_between, "start"_a = py::none(), "end"_a = py::none(),
             "The records whose time is from start to end, as Unix seconds or datetimes.")
        .def("damaged", damaged_ranges,
             "Checks the whole file. The first and last record of each range that cannot be read.");
}
