#pragma once

#include <nlc/api.h>
#include <nlc/explanation.h>
#include <nlc/message.h>

#include <cstdint>
#include <filesystem>
#include <memory>

namespace nlc {

class Codec;

/// The model that an empty name stands for.
inline constexpr std::string_view default_model = "english";

/// Lower tags belong to the shipped models.
inline constexpr int first_user_tag = 128;

/// A codec with its data. Immutable, so threads may share it.
class NLC_API Model {
public:
    /// Throws ModelError if `file` is truncated, altered or newer than this release.
    /// A shipped model takes its own name in place of `name`.
    Model(Bytes file, std::string name);
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model();

    const std::string& name() const { return name_; }
    const std::string& codec_name() const { return codec_name_; }
    /// The first byte of this model's frames.
    std::uint8_t tag() const { return tag_; }
    std::uint64_t fingerprint() const { return fingerprint_; }
    /// The model as it is stored on disk.
    ByteView file() const { return file_; }
    const Codec& codec() const { return *codec_; }

    /// The lexemes that `text` is coded as, in order.
    std::vector<Lexeme> explain(std::string_view text, const Stop& stop = {}) const;
    Statistics statistics() const;
    /// A varbyte model's dictionary or a wordcode model's word list, in its published form.
    Bytes dictionary() const;

private:
    Bytes file_; // The codec reads its tables in place.
    std::string name_;
    std::string codec_name_;
    std::uint8_t tag_ = 0;
    std::uint64_t fingerprint_ = 0;
    std::unique_ptr<const Codec> codec_;
};

using ModelPtr = std::shared_ptr<const Model>;

/// Loads a model by name or path. Callers share one copy until the file changes.
NLC_API ModelPtr load_model(std::string_view name_or_path = {});

/// The names that `load_model` finds: shipped models by tag, then the others.
NLC_API std::vector<std::string> model_names();

/// Such a name stands for one fingerprint only, whether or not that model is installed.
NLC_API bool is_shipped_name(std::string_view name);

/// Where a user's models go to be found by name.
NLC_API std::filesystem::path user_model_folder();

/// The installation's `share/gr-nlc`, wherever it has been moved.
NLC_API std::filesystem::path data_folder();

} // namespace nlc
