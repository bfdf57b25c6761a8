#include "long_call.h"
#include "model.h"

#include <nlc/error.h>
#include <nlc/train.h>

namespace {

using WeightedTexts = std::vector<std::pair<py::object, double>>;

std::vector<std::string> training_file(const Name& path)
{
    std::string notice;
    std::vector<std::string> lines = long_call([&](SignalWatch& watch) {
        return nlc::read_training_file(
            path.text, [&](const std::string& text) { notice = text; }, watch.stop());
    });
    if (!notice.empty() && PyErr_WarnEx(PyExc_UserWarning, notice.c_str(), 1) != 0)
        throw py::error_already_set();
    return lines;
}

/// The messages of a text file, an archive or an iterable.
std::vector<std::string> training_lines(const py::object& source)
{
    if (py::isinstance<py::str>(source) || py::hasattr(source, "__fspath__"))
        return training_file(source.cast<Name>());
    const bool is_open_file = py::hasattr(source, "readline");
    std::vector<std::string> lines;
    for (const py::handle item : source) {
        yield_to_signals();
        std::string line = message_bytes(item);
        if (is_open_file)
            line.erase(line.find_last_not_of("\r\n") + 1);
        if (!line.empty())
            lines.push_back(std::move(line));
    }
    return lines;
}

/// Tells `callback`, unless it is None, of each new stage and of each hundredth of the work.
nlc::Progress progress_to(const py::object& callback, SignalWatch& watch)
{
    return [&callback, &watch, last_stage = std::string(), last_done = 0.0](std::string_view stage,
                                                                            double done) mutable {
        watch.check();
        if (callback.is_none() || (stage == last_stage && done < last_done + 0.01))
            return;
        last_stage = stage;
        last_done = done;
        const py::gil_scoped_acquire locked;
        callback(stage, done);
    };
}

LoadedModel train_model(const py::object& lines, const std::optional<std::string>& codec,
                        const std::optional<ModelArgument>& base, int tag, const WeightedTexts& mix,
                        std::optional<int> highest_index, std::optional<int> desired_indexes,
                        std::optional<int> assignment_bits, const std::vector<int>& scheme,
                        const std::optional<py::bytes>& dictionary, const py::object& progress)
{
    nlc::TrainOptions options;
    options.base = base ? model_if_named(*base) : nullptr;
    options.codec = codec.value_or(options.base ? options.base->codec_name() : options.codec);
    options.tag = tag;
    if (dictionary)
        options.dictionary = std::string(*dictionary);

    const bool has_parameters = highest_index || desired_indexes || assignment_bits;
    if ((has_parameters || !scheme.empty()) && options.codec != "indexed")
        throw nlc::InputError("a scheme and its parameters go with codec='indexed'");
    if (has_parameters && !scheme.empty())
        throw nlc::InputError("give a scheme or the parameters to compute one from, not both");
    nlc::IndexingParameters& indexing = options.indexing;
    indexing.highest_index = highest_index.value_or(indexing.highest_index);
    indexing.desired_indexes = desired_indexes.value_or(indexing.desired_indexes);
    indexing.assignment_bits = assignment_bits.value_or(indexing.assignment_bits);
    options.scheme = scheme;

    std::vector<nlc::TrainingText> texts;
    for (const auto& [source, weight] : mix)
        texts.push_back({training_lines(source), weight});
    if (std::vector<std::string> messages = training_lines(lines); !messages.empty())
        texts.push_back({std::move(messages)});
    if (dictionary && !texts.empty())
        throw nlc::InputError("give text, or else a dictionary, not both");

    return long_call([&](SignalWatch& watch) {
        options.progress = progress_to(progress, watch);
        return LoadedModel{
            std::make_shared<const nlc::Model>(nlc::train(texts, options), "trained")};
    });
}

} // namespace

void bind_train(py::module_& module)
{
    using namespace py::literals;
    const py::none none;
    module.def(
        "train", train_model, "lines"_a = py::tuple(), "codec"_a = none, "base"_a = none,
        "tag"_a = 0, py::kw_only(), "mix"_a = py::tuple(), "highest_index"_a = none,
        "desired_indexes"_a = none, "assignment_bits"_a = none, "scheme"_a = py::tuple(),
        "dictionary"_a = none, "progress"_a = none,
        "A model of these messages, or of this text file or archive. Unless a codec is named, "
        "it has that of the base model, by default english.");
    module.def("codec_names", nlc::codec_names, "The names of the codecs that train takes.");
}
