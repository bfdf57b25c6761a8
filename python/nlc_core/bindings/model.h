#pragma once

#include "bindings.h"

#include <nlc/model.h>

#include <variant>

/// Python's `Model`.
struct LoadedModel {
    nlc::ModelPtr model;
};

/// A `Model`, or a model's name or file.
using ModelArgument = std::variant<Name, LoadedModel>;

/// The model that `argument` stands for. The last few stay loaded between calls.
nlc::ModelPtr model_of(const ModelArgument& argument);

/// The same, but null for the empty name.
nlc::ModelPtr model_if_named(const ModelArgument& argument);
