#include <nlc/text_file.h>

#include "text/files.h"
#include "text/utf8.h"
#include <nlc/error.h>
#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc {
namespace {

constexpr int end_of_input = -1;
constexpr char16_t lone_surrogate = 0xDC00;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

// Windows-1252 from 0x80 to 0x9F; 0 where it has no character. Above that it is Latin-1.
constexpr char16_t windows_1252[32] = {
    0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};

// Western words hardly ever have this many accented letters in a row; other scripts do.
constexpr int letters_of_another_code_page = 4;

/// Sequences that Windows-1252 text hardly ever forms by chance, unlike "ß" before a quote.
bool has_clear_utf8(std::string_view bytes)
{
    for (; !bytes.empty(); bytes.remove_prefix(1)) {
        const auto [code, size] = utf8::first_character(bytes);
        if (size > 2 || (size == 2 && (code < 0x100 || (code >= 0x400 && code < 0x480))))
            return true;
    }
    return false;
}

} // namespace

LineReader::LineReader(const std::string& path, std::size_t max_line_bytes, bool keep_empty)
    : input_(open_input(path, file_)), name_(input_name(path)), max_line_bytes_(max_line_bytes),
      keep_empty_(keep_empty)
{
}

LineReader::LineReader(std::istream& input, std::string name, std::size_t max_line_bytes,
                       bool keep_empty)
    : input_(input), name_(std::move(name)), max_line_bytes_(max_line_bytes),
      keep_empty_(keep_empty)
{
}

std::string LineReader::position() const { return fmt::format("{}, line {}", name_, line_number_); }

void LineReader::fail(const std::string& cause) const
{
    throw InputError(position() + ": " + cause);
}

void LineReader::detect_encoding()
{
    encoding_ = Encoding::eight_bit;
    const int first = next_byte();
    if (first == end_of_input)
        return;
    // After an empty first line a pipe may have nothing more to say yet.
    const int second = first == '\n' ? end_of_input : input_.rdbuf()->sgetc();
    const bool marked = (first == 0xFF && second == 0xFE) || (first == 0xFE && second == 0xFF);
    if (marked)
        next_byte();
    else
        peeked_.push_back(static_cast<char>(first));
    if (marked ? first == 0xFF : first != 0 && second == 0)
        encoding_ = Encoding::utf16_little;
    else if (marked || (first == 0 && second > 0))
        encoding_ = Encoding::utf16_big;
}

int LineReader::next_byte()
{
    if (peeked_.empty()) {
        // A terminal would be read again after Ctrl-D or Ctrl-C.
        const int byte = ended_ ? end_of_input : input_.rdbuf()->sbumpc();
        ended_ = byte == end_of_input;
        return byte;
    }
    const auto byte = static_cast<unsigned char>(peeked_.back());
    peeked_.pop_back();
    return byte;
}

int LineReader::next_unit()
{
    const int first = next_byte();
    if (encoding_ == Encoding::eight_bit || first == end_of_input)
        return first;
    const int second = next_byte();
    if (second == end_of_input)
        return lone_surrogate;
    return encoding_ == Encoding::utf16_little ? second << 8 | first : first << 8 | second;
}

bool LineReader::read_units(std::u16string& units)
{
    ++line_number_;
    for (int unit; (unit = next_unit()) != end_of_input;) {
        const bool ends_crlf = after_carriage_return_ && unit == '\n';
        after_carriage_return_ = unit == '\r';
        if (ends_crlf)
            continue;
        const bool ends_line = unit == '\n' || unit == '\r';
        if (inside_long_line_) {
            inside_long_line_ = !ends_line;
        } else if (ends_line) {
            return true;
        } else if (units.size() < max_line_bytes_ + utf8_mark.size()) {
            units.push_back(static_cast<char16_t>(unit));
        } else {
            // Refuse now, since the line may never end. The next call skips the rest of it.
            inside_long_line_ = true;
            units.push_back(static_cast<char16_t>(unit));
            return true;
        }
    }
    return !units.empty();
}

std::string LineReader::from_utf16(const std::u16string& units) const
{
    std::string line;
    for (std::size_t i = 0; i < units.size(); ++i) {
        char32_t code = units[i];
        if (code >> 10 == 0x36 && i + 1 < units.size() && units[i + 1] >> 10 == 0x37)
            code = 0x10000 + ((code & 0x3FF) << 10) + (units[++i] & 0x3FF);
        else if (code >> 11 == 0x1B || code == 0)
            fail("it starts like UTF-16 but is not; save the file as UTF-8");
        utf8::append(line, code);
    }
    return line;
}

std::string LineReader::from_eight_bit(const std::u16string& units) const
{
    std::string bytes(units.begin(), units.end());
    if (bytes.find('\0') != std::string::npos)
        fail("it holds a NUL byte, so this is binary data or UTF-16 without a byte-order mark; "
             "save the file as UTF-8");
    if (is_utf8(bytes))
        return bytes;
    if (has_clear_utf8(bytes))
        fail("it mixes UTF-8 with bytes that are not; mend the line, or save the file as UTF-8");
    std::string line;
    int high_letters = 0;
    char16_t previous = 0;
    for (const char16_t unit : units) {
        const char16_t code = unit >= 0x80 && unit < 0xA0 ? windows_1252[unit - 0x80] : unit;
        high_letters = unit > 0xA0 ? high_letters + (unit != previous) : 0;
        previous = unit;
        if (code == 0 || high_letters == letters_of_another_code_page)
            fail("it is neither UTF-8 nor Windows-1252; save the file as UTF-8");
        utf8::append(line, code);
    }
    return line;
}

std::optional<std::string> LineReader::next()
{
    if (encoding_ == Encoding::unknown)
        detect_encoding();
    for (std::u16string units; read_units(units); units.clear()) {
        std::string line;
        if (!inside_long_line_)
            line = encoding_ == Encoding::eight_bit ? from_eight_bit(units) : from_utf16(units);
        // Files that were joined with `cat` have a mark at the start of later lines too.
        if (line.compare(0, utf8_mark.size(), utf8_mark) == 0)
            line.erase(0, utf8_mark.size());
        if (inside_long_line_ || line.size() > max_line_bytes_)
            throw LineTooLong(fmt::format("{}: it is longer than the limit of {} bytes", position(),
                                          max_line_bytes_));
        if (keep_empty_ || !line.empty())
            return line;
    }
    return std::nullopt;
}

std::vector<std::string> read_lines(const std::string& path)
{
    std::vector<std::string> lines;
    LineReader reader(path);
    while (auto line = reader.next())
        lines.push_back(std::move(*line));
    return lines;
}

} // namespace nlc
