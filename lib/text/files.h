#pragma once

#include <nlc/error.h>

#include <fstream>
#include <string>

namespace nlc {

/// From a LineReader. If the input has no end, the line may have none either.
class LineTooLong : public InputError {
public:
    using InputError::InputError;
};

/// Opens `path` in `file` and returns it, or returns standard input for "-".
/// Throws InputError with the system's reason.
std::istream& open_input(const std::string& path, std::ifstream& file);

/// What to call `path` in a message.
std::string input_name(const std::string& path);

} // namespace nlc
