#pragma once

#include <nlc/archive.h>
#include <nlc/text_file.h>

#include <cstdint>

namespace nlc::command {

/// How a file is cut into records, and what stands before the text of each.
struct RecordLayout {
    /// Cuts the file's exact bytes. Without it, records are lines of text.
    std::optional<char> delimiter;
    bool has_time = false;
    bool has_label = false;
    /// What ends a time or a label: any one of these.
    std::string separators = " \t";
};

/// Reads the records of a user's file, one at a time. Throws InputError, naming the place.
class RecordInput {
public:
    /// "-" is standard input.
    RecordInput(const std::string& path, RecordLayout layout);

    std::optional<archive::Record> next();

private:
    bool has_details() const { return layout_.has_time || layout_.has_label; }
    std::optional<std::string> next_line();
    std::optional<std::string> next_piece();
    archive::Record split(std::string_view piece) const;
    std::string position() const;

    RecordLayout layout_;
    std::string name_;
    std::optional<LineReader> lines_;
    std::ifstream file_;
    std::istream& bytes_;
    std::unique_ptr<char[]> buffer_;
    std::uint64_t pieces_ = 0;
};

} // namespace nlc::command
