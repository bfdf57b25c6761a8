#pragma once

#include <nlc/api.h>
#include <nlc/train.h>

#include <array>

namespace nlc {

struct LineScore {
    std::string text;
    /// Text bits over coded bits, without tag or padding.
    double ratio = 0;
};

struct Measurement {
    std::size_t text_bytes = 0;
    std::size_t frame_bytes = 0;
    /// Bytes of text over bytes of whole default frames.
    double ratio = 0;
    /// The paper's figure: the mean of the lines' ratios.
    double sentence_test = 0;
    /// Minimum, lower quartile, median, upper quartile and maximum of the lines' ratios.
    std::array<double, 5> quartiles{};
    /// Best first.
    std::vector<LineScore> lines;
    double encode_seconds = 0;
    double decode_seconds = 0;
};

/// Codes each line on its own. With `verify`, also decodes it and throws Error if it differs.
/// Throws InputError if there are no lines.
NLC_API Measurement measure(const ModelPtr& model, const std::vector<std::string>& lines,
                            bool verify);

/// Throws ModelError unless `model` is an indexed model.
NLC_API std::vector<SweepRow> sweep(const Model& model);

} // namespace nlc
