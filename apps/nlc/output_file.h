#pragma once

#include <nlc/model.h>

namespace nlc::command {

/// Throws InputError if `path` cannot be written or is one of `inputs`. Call it before slow work.
void check_output(const std::string& path, const std::vector<std::string>& inputs = {});

/// Writes the model's file, and says so.
void save_model(const Model& model, const std::string& path);

} // namespace nlc::command
