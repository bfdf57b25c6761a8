#pragma once

#include <nlc/api.h>
#include <nlc/message.h>

#include <fstream>
#include <optional>
#include <vector>

namespace nlc {

/// Reads the lines of a file as people save it, as UTF-8: with or without a byte-order mark, in
/// UTF-8, UTF-16 or Windows-1252, with LF, CRLF or CR. Empty lines are skipped unless asked for.
class NLC_API LineReader {
public:
    /// "-" is standard input. Throws InputError if the file cannot be read.
    explicit LineReader(const std::string& path, std::size_t max_line_bytes = max_message_bytes,
                        bool keep_empty = false);
    LineReader(std::istream& input, std::string name,
               std::size_t max_line_bytes = max_message_bytes, bool keep_empty = false);

    /// Returns as soon as a line is complete, so pipes work a line at a time. Throws InputError,
    /// naming the line, if it is too long or in no known encoding; reading can go on after that.
    std::optional<std::string> next();

    /// Such as "notes.txt, line 3", for the line last read.
    std::string position() const;

private:
    enum class Encoding { unknown, eight_bit, utf16_little, utf16_big };

    void detect_encoding();
    int next_byte();
    int next_unit();
    bool read_units(std::u16string& units);
    std::string from_utf16(const std::u16string& units) const;
    std::string from_eight_bit(const std::u16string& units) const;
    [[noreturn]] void fail(const std::string& cause) const;

    std::ifstream file_;
    std::istream& input_;
    std::string name_;
    std::size_t max_line_bytes_;
    bool keep_empty_;
    Encoding encoding_ = Encoding::unknown;
    std::string peeked_;
    std::size_t line_number_ = 0;
    bool after_carriage_return_ = false;
    bool inside_long_line_ = false;
    bool ended_ = false;
};

/// All lines of a file that are not empty, through a LineReader.
NLC_API std::vector<std::string> read_lines(const std::string& path);

/// The exact bytes of a file, or of standard input for "-". Throws InputError past `max_bytes`.
NLC_API Bytes read_file(const std::string& path, std::size_t max_bytes);

/// Writes through a temporary file, so a failure leaves what was at `path` as it was.
/// It returns once the file is on the disk.
NLC_API void write_file(const std::string& path, ByteView content);

} // namespace nlc
