#pragma once

#include <nlc/frame.h>

#include <nlohmann/json.hpp>

/// What the page asks, and the answers. Everything throws nlc::Error on bad input.
namespace nlc::inspector {

/// The page answers as one types, which bounds what a slow model can be given.
inline constexpr std::size_t max_text_bytes = 4096;
inline constexpr std::size_t max_file_bytes = 1 << 20;

/// What a request's body holds: a message or a pasted frame, behind its context if it has one.
struct Input {
    std::string_view text;
    Context context;
};

class Api {
public:
    /// Loads the models in `files`, then the installed ones.
    explicit Api(const std::vector<std::string>& files);

    /// `context_bytes` is in decimal, or empty.
    Input input_of(std::string_view body, std::string_view context_bytes) const;

    nlohmann::json models() const;
    nlohmann::json encode(const std::string& model, const Input& input) const;
    nlohmann::json compare(const Input& input) const;
    /// `pasted` is hex, or with `bits` a string of 0 and 1.
    nlohmann::json decode(const std::string& model, const Input& pasted, bool bits,
                          bool bare) const;
    nlohmann::json sentence_test(const std::string& model, const std::string& file) const;

private:
    /// Only by name among those loaded: a request never names a file.
    const ModelPtr& find(const std::string& name) const;

    std::vector<ModelPtr> models_;
    /// The page sends the same context with each key that is typed.
    mutable std::mutex mutex_;
    mutable Context last_context_{""};
};

} // namespace nlc::inspector
