#pragma once

#include "bindings.h"

#include <nlc/archive.h>

/// Python's `Record`.
struct NumberedRecord : nlc::archive::Record {
    nlc::archive::RecordNumber number;
};

/// Takes Unix seconds or a datetime. None gives nothing.
std::optional<nlc::archive::Time> time_of(const py::handle& time);
