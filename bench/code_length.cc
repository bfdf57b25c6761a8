// The code length of a model's integer network alone, for the pieces that bench/pytorch.py scores.
// usage: bench_code_length MODEL LINES

#include "codecs/predictive/predictor.h"
#include "model/model_file.h"
#include <nlc/text_file.h>

#include <fmt/core.h>

#include <cmath>

namespace {

using namespace nlc::predictive;

double network_bits(const Predictor& predictor, const std::string& line)
{
    constexpr std::size_t longest = 64;
    Pieces pieces = predictor.vocabulary.split(std::string(predictor.parts.lead) + line);
    pieces.insert(pieces.begin(), predictor.vocabulary.end());
    pieces.resize(std::min({pieces.size(), longest, predictor.network.dimensions().window}));
    KeyValueCache context;
    Workers workers(usable_threads());
    const Linear& output = predictor.network.output();
    std::vector<Fixed> logits;
    output.apply(predictor.network.read(pieces, context, workers).data(), pieces.size(), logits,
                 &workers);
    double bits = 0;
    for (std::size_t at = 1; at < pieces.size(); ++at) {
        const Fixed* row = &logits[(at - 1) * output.stride()];
        double odds = 0;
        for (std::size_t other = 0; other < predictor.vocabulary.size(); ++other)
            odds += std::exp(static_cast<double>(row[other] - row[pieces[at]]) / fixed_one);
        bits += std::log2(odds);
    }
    return bits;
}

} // namespace

int main(int argc, char** argv)
{
    try {
        if (argc != 3)
            throw nlc::Error("usage: bench_code_length MODEL LINES");
        const nlc::ModelPtr model = nlc::load_model(argv[1]);
        const Predictor predictor(read_parts(nlc::codec_data(model->file())).front());
        const std::vector<std::string> lines = nlc::read_lines(argv[2]);
        double bits = 0;
        for (std::size_t i = 0; i < lines.size() && i < 100; ++i)
            bits += network_bits(predictor, lines[i]);
        fmt::print("the network alone, on the first 100 lines: {:.0f} bits\n", bits);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
