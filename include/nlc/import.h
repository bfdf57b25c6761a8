#pragma once

#include <nlc/api.h>
#include <nlc/train.h>

namespace nlc {

/// The files of a checkpoint that `import_checkpoint` reads.
inline constexpr const char* checkpoint_files[] = {"config.json", "vocab.json",
                                                   "model.safetensors"};

/// Returns a predictive model's file, made from a pretrained network of GPT-2's architecture.
/// The same weights give the same bytes on any CPU. Throws InputError.
NLC_API Bytes import_checkpoint(const std::filesystem::path& folder, const Progress& progress = {});

/// Reads only config.json and vocab.json, so that a download can end before the weights.
/// Throws InputError, which calls the checkpoint `name`, if they rule an import out.
NLC_API void check_checkpoint_description(const std::filesystem::path& folder,
                                          std::string_view name);

} // namespace nlc
