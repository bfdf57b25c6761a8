#pragma once

#include <nlc/training_input.h>

#include <filesystem>

#include <istream>

namespace nlc::predictive {

/// A vocabulary and a network in their stored forms.
struct Checkpoint {
    Bytes vocabulary;
    Bytes network;
};

/// Converts the config.json, vocab.json and model.safetensors of a GPT-2. Throws FormatError.
Checkpoint convert_checkpoint(ByteView config, ByteView vocabulary, std::istream& tensors,
                              const Progress& progress);

/// The same from a folder. Throws InputError.
Checkpoint read_checkpoint(const std::filesystem::path& folder, const Progress& progress);

/// Checks a folder's config.json and vocab.json. Throws InputError, which calls it `name`.
void check_description(const std::filesystem::path& folder, std::string_view name);

} // namespace nlc::predictive
