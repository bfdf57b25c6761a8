#pragma once

#include <nlc/api.h>
#include <nlc/model.h>
#include <nlc/training_types.h>

namespace nlc {

/// Returns a model file; the same input gives the same bytes.
/// Throws InputError if there is too little text or an option is out of range.
NLC_API Bytes train(const std::vector<TrainingText>& texts, const TrainOptions& options);

/// Takes up to a tenth of the lines out of `texts`, to measure a trained model on.
/// Throws InputError if there is too little text for that.
NLC_API std::vector<std::string> hold_back(std::vector<TrainingText>& texts);

NLC_API std::vector<std::string> codec_names();

/// The model that a codec's training adapts, unless given another. Empty if it adapts none.
NLC_API std::string_view default_base(std::string_view codec);

/// Told, in a sentence, how much of a file was passed over and why.
using Notice = std::function<void(const std::string&)>;

/// The lines of a text file ("-" is standard input), or the records of an archive. It passes over
/// those that are damaged, too long or not text, and tells `notice`. Throws InputError if there is
/// no `notice` to tell, or if more than a quarter of a text file's lines are such.
NLC_API std::vector<std::string> read_training_file(const std::string& path, const Notice& notice,
                                                    const Stop& stop = {});

/// Reads the files that a mix lists from `folder`. A mix has a row for each, with its name and its
/// weight, apart by a tab, a comma or a semicolon, as a spreadsheet saves them.
NLC_API std::vector<TrainingText>
read_mix(const std::string& mix, const std::filesystem::path& folder, const Notice& notice = {});

} // namespace nlc
