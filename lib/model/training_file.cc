#include <nlc/train.h>

#include "archive/header.h"
#include "text/files.h"
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <fmt/core.h>

#include <sstream>

namespace nlc {
namespace {

/// A file's messages, and what was passed over.
struct Harvest {
    void pass_over(std::uint64_t count, const std::string& cause)
    {
        if (passed_over == 0)
            first_cause = cause;
        passed_over += count;
    }

    std::uint64_t total() const { return messages.size() + passed_over; }

    std::vector<std::string> messages;
    std::uint64_t passed_over = 0;
    std::string first_cause;
};

void poll(const Stop& stop)
{
    if (stop && stop())
        throw Stopped();
}

const char* fault_of(std::string_view message)
{
    return message.size() > max_message_bytes        ? "it is longer than a message may be"
           : message.find('\0') != std::string::npos ? "it holds a NUL byte"
           : !is_utf8(message)                       ? "it is not UTF-8"
                                                     : nullptr;
}

Harvest read_archive(const std::string& path, const Stop& stop)
{
    Harvest harvest;
    archive::Reader reader(path, {[&](const archive::DamageError& damage) {
                               harvest.pass_over(damage.records().last - damage.records().first + 1,
                                                 damage.what());
                           }});
    if (reader.size() == 0)
        return harvest;
    reader.read({1, reader.size()}, [&](archive::RecordNumber number,
                                        const archive::Record& record) {
        poll(stop);
        if (const char* fault = fault_of(record.text))
            harvest.pass_over(1, fmt::format("{}, record {}: {}", printable(path), number, fault));
        else if (!record.text.empty())
            harvest.messages.push_back(record.text);
    });
    return harvest;
}

/// Bad lines are not odd ones if there are many: the file is then binary, or in another encoding.
void require_mostly_text(const Harvest& harvest)
{
    if (harvest.passed_over * 4 > harvest.total())
        throw InputError(fmt::format("{} ({} of {} lines cannot be read)", harvest.first_cause,
                                     harvest.passed_over, harvest.total()));
}

Harvest read_text(LineReader reader, bool is_finite, const Stop& stop)
{
    // An endless stream of noise is refused after so many bad lines.
    constexpr std::uint64_t patience = 10'000;
    Harvest harvest;
    for (;;) {
        poll(stop);
        try {
            std::optional<std::string> line = reader.next();
            if (!line)
                break;
            harvest.messages.push_back(std::move(*line));
        } catch (const InputError& error) {
            if (!is_finite && dynamic_cast<const LineTooLong*>(&error))
                throw;
            harvest.pass_over(1, error.what());
        }
        if (!is_finite && harvest.passed_over > patience)
            require_mostly_text(harvest);
    }
    require_mostly_text(harvest);
    return harvest;
}

/// A NUL among the first two bytes passes for UTF-16, unless no line feed has one beside it.
bool has_stray_leading_nul(ByteView head)
{
    using namespace std::string_view_literals;
    const std::size_t first_feed = head.find('\n');
    return head.find('\0') < 2 && first_feed != head.npos &&
           head.find("\n\0"sv, first_feed + 1) == head.npos &&
           head.find("\0\n"sv, first_feed + 1) == head.npos &&
           head.find('\n', first_feed + 1) != head.npos;
}

} // namespace

std::vector<std::string> read_training_file(const std::string& path, const Notice& notice,
                                            const Stop& stop)
{
    std::error_code ignored;
    const bool is_file = path != "-" && std::filesystem::is_regular_file(path, ignored);
    std::ifstream file;
    std::istream& input = open_input(path, file);
    Bytes head(is_file ? 2 * archive::header_copy_bytes : 0, '\0');
    if (is_file) {
        head.resize(file.rdbuf()->sgetn(head.data(), static_cast<std::streamsize>(head.size())));
        file.seekg(0);
    }

    const bool is_archive = archive::begins_as_archive(head);
    Harvest harvest;
    if (is_archive) {
        harvest = read_archive(path, stop);
    } else if (has_stray_leading_nul(head)) {
        std::istringstream shifted("  " + read_file(path, SIZE_MAX));
        harvest = read_text(LineReader(shifted, input_name(path)), is_file, stop);
    } else {
        harvest = read_text(LineReader(input, input_name(path)), is_file, stop);
    }
    if (harvest.passed_over > 0 && !notice)
        throw InputError(harvest.first_cause);
    if (harvest.passed_over > 0)
        notice(fmt::format("passed over {} of {} {}; the first was {}", harvest.passed_over,
                           harvest.total(), is_archive ? "records" : "lines", harvest.first_cause));
    return std::move(harvest.messages);
}

} // namespace nlc
