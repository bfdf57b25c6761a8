#pragma once

#include <nlc/error.h>
#include <nlc/text_file.h>

#include <boost/test/unit_test.hpp>
#include <unistd.h>

#include <filesystem>
#include <random>

namespace nlc::test {

inline const std::filesystem::path source_folder = NLC_SOURCE_DIR;
inline const std::filesystem::path golden_folder = source_folder / "tests/golden";
/// The corpus and the awkward messages, which a checkout may lack.
inline const std::filesystem::path shared_folder = source_folder / "../shared";

inline boost::test_tools::assertion_result has_shared(boost::unit_test::test_unit_id)
{
    boost::test_tools::assertion_result found =
        std::filesystem::exists(shared_folder / "corpus/dev");
    found.message() << "the corpus is not beside the checkout";
    return found;
}

inline Bytes random_bytes(std::mt19937& random, std::size_t size)
{
    Bytes bytes(size, '\0');
    for (char& byte : bytes)
        byte = static_cast<char>(random());
    return bytes;
}

/// For BOOST_CHECK_EXCEPTION.
inline auto says(std::string words)
{
    return [words = std::move(words)](const std::exception& error) {
        BOOST_TEST_INFO("it says: " << error.what());
        return std::string_view(error.what()).find(words) != std::string_view::npos;
    };
}

/// A folder that is removed with all that it holds.
class Scratch {
public:
    Scratch()
    {
        std::string pattern = std::filesystem::temp_directory_path() / "nlc-test-XXXXXX";
        BOOST_REQUIRE(mkdtemp(pattern.data()));
        folder_ = pattern;
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch()
    {
        std::error_code ignored;
        std::filesystem::remove_all(folder_, ignored);
    }

    std::string path(const std::string& name = "") const { return folder_ / name; }

    std::string write(const std::string& name, ByteView content) const
    {
        write_file(path(name), content);
        return path(name);
    }

private:
    std::filesystem::path folder_;
};

} // namespace nlc::test
