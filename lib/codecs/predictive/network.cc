#include "codecs/predictive/network.h"

#include <algorithm>

namespace nlc::predictive {
namespace {

void add_to(std::vector<Fixed>& sums, const std::vector<Fixed>& values)
{
    for (std::size_t i = 0; i < sums.size(); ++i)
        sums[i] = wrapped(std::int64_t{sums[i]} + values[i]);
}

} // namespace

void Dimensions::validate() const
{
    const auto within = [](std::size_t value, std::size_t lowest, std::size_t highest) {
        return lowest <= value && value <= highest;
    };
    require_format(within(pieces, 257, max_pieces) && within(window, 8, 1024) &&
                       within(width, 16, 4096) && within(inner, 16, 16384) &&
                       within(layers, 1, 64) && within(heads, 1, width),
                   "the network's dimensions are out of range");
    require_format(width % panel_outputs == 0 && inner % panel_outputs == 0 && width % heads == 0 &&
                       width / heads <= max_head_size,
                   "the network's widths must be multiples of 16, in heads of at most 256");
}

Network::Norm::Norm(ByteReader& reader, std::size_t width)
    : gains(reader.array<Fixed>(width)), biases(reader.array<Fixed>(width))
{
}

void Network::Norm::apply(const std::vector<Fixed>& input, std::vector<Fixed>& output) const
{
    output.resize(input.size());
    for (std::size_t row = 0; row < input.size(); row += gains.size())
        active_kernel().normalise(&input[row], gains.data(), biases.data(), gains.size(),
                                  &output[row]);
}

Network::Network(ByteView data, ByteView shared_layers)
{
    ByteReader reader(data);
    auto& [pieces, window, width, inner, layers, heads] = dimensions_;
    for (std::size_t* size : {&pieces, &window, &width, &inner, &layers, &heads})
        *size = reader.varint();
    dimensions_.validate();
    embedding_ = Linear(reader, width, pieces);
    embedding_gains_ = reader.array<Fixed>(width);
    positions_ = reader.array<Fixed>(window * width);
    final_norm_ = Norm(reader, width);
    stored_layers_ = reader.rest().empty() ? shared_layers : reader.rest();
    reader = ByteReader(stored_layers_);
    while (layers_.size() < layers)
        layers_.push_back({Norm(reader, width), Linear(reader, width, 3 * width),
                           Linear(reader, width, width), Norm(reader, width),
                           Linear(reader, width, inner), Linear(reader, inner, width)});
    reader.expect_end();
}

std::vector<Fixed> Network::embed(const Pieces& pieces, std::size_t position) const
{
    const std::size_t width = dimensions_.width;
    std::vector<Fixed> rows(pieces.size() * width);
    for (std::size_t row = 0; row < pieces.size(); ++row) {
        for (std::size_t i = 0; i < width; ++i) {
            const std::int64_t weight = embedding_.weight(pieces[row], i) >> (scale_bits - 16);
            rows[row * width + i] = wrapped((weight * embedding_gains_[i] >> 16) +
                                            positions_[(position + row) * width + i]);
        }
    }
    return rows;
}

/// Queries and keys are in units of 2^-12. The queries' weights hold the 1/sqrt(head size).
void Network::attend(const Fixed* query, const std::vector<Fixed>& memory, std::size_t length,
                     Fixed* result) const
{
    const Kernel& kernel = active_kernel();
    const std::uint32_t* exponential = exp_table();
    const std::size_t width = dimensions_.width;
    const std::size_t size = width / dimensions_.heads;
    std::vector<Fixed> scores(length);
    for (std::size_t head = 0; head < width; head += size) {
        for (std::size_t at = 0; at < length; ++at)
            scores[at] =
                wrapped(kernel.dot(query + head, &memory[2 * width * at + head], size) >> 8);
        const Fixed top = kernel.largest(scores.data(), length);
        std::int64_t total = 0;
        for (Fixed& score : scores) {
            score = static_cast<Fixed>(exponential[exp_step(top, score)]);
            total += score;
        }
        const std::int64_t inverse = (std::int64_t{1} << 60) / total;
        for (Fixed& score : scores)
            score = static_cast<Fixed>(score * inverse >> 36);
        kernel.weighted_sum(&memory[width + head], 2 * width, scores.data(), length, size,
                            result + head);
    }
}

std::vector<Fixed> Network::read(const Pieces& pieces, KeyValueCache& context,
                                 Workers& workers) const
{
    const std::size_t width = dimensions_.width;
    const std::size_t rows = pieces.size();
    std::vector<Fixed> stream = embed(pieces, context.length);
    std::vector<Fixed> narrow, wide;
    context.layers.resize(layers_.size());
    for (std::size_t index = 0; index < layers_.size(); ++index) {
        const Layer& layer = layers_[index];
        std::vector<Fixed>& memory = context.layers[index];
        layer.before_attention.apply(stream, narrow);
        layer.attention_in.apply(narrow.data(), rows, wide, &workers);
        for (std::size_t row = 0; row < rows; ++row) {
            Fixed* query = &wide[3 * width * row];
            for (std::size_t i = 0; i < 2 * width; ++i)
                query[i] >>= 4;
            memory.insert(memory.end(), query + width, query + 3 * width);
        }
        workers.run(static_cast<int>(rows), [&](int row) {
            attend(&wide[3 * width * row], memory, context.length + row + 1, &narrow[width * row]);
        });
        layer.attention_out.apply(narrow.data(), rows, wide, &workers);
        add_to(stream, wide);

        layer.before_perceptron.apply(stream, narrow);
        layer.perceptron_in.apply(narrow.data(), rows, wide, &workers);
        active_kernel().gelu(wide.data(), wide.size());
        layer.perceptron_out.apply(wide.data(), rows, narrow, &workers);
        add_to(stream, narrow);
    }
    context.length += rows;
    final_norm_.apply(stream, narrow);
    return narrow;
}

} // namespace nlc::predictive
