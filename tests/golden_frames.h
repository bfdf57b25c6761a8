#pragma once

#include <nlc/text.h>

#include <filesystem>
#include <fstream>
#include <vector>

namespace nlc::test {

struct GoldenFrame {
    std::string text;
    Bytes bare;
    Bytes checked;
};

/// Each line of a .frames file is, in hex: a text, its bare frame, and its tagged frame with a
/// check.
inline std::vector<GoldenFrame> read_golden_frames(const std::filesystem::path& path)
{
    std::vector<GoldenFrame> frames;
    std::ifstream file(path);
    for (std::string text, bare, checked; std::getline(file, text, '\t') &&
                                          std::getline(file, bare, '\t') &&
                                          std::getline(file, checked);)
        frames.push_back({from_hex(text), from_hex(bare), from_hex(checked)});
    if (frames.empty())
        throw std::runtime_error("no golden frames in " + path.string());
    return frames;
}

struct GoldenContextFrame {
    std::string model;
    std::string context;
    std::string text;
    Bytes frame;
};

/// Each line of contexts.tsv is a model's name and, in hex, a context, a text and its frame.
inline std::vector<GoldenContextFrame> read_golden_contexts(const std::filesystem::path& folder)
{
    std::vector<GoldenContextFrame> frames;
    std::ifstream file(folder / "contexts.tsv");
    for (std::string model, context, text, frame; file >> model >> context >> text >> frame;)
        frames.push_back({model, from_hex(context), from_hex(text), from_hex(frame)});
    if (frames.empty())
        throw std::runtime_error("no golden context frames in " + folder.string());
    return frames;
}

} // namespace nlc::test
