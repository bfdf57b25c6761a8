#pragma once

#include "codecs/predictive/linear.h"
#include "codecs/predictive/vocabulary.h"

namespace nlc::predictive {

struct Dimensions {
    std::size_t pieces = 0;
    std::size_t window = 0;
    std::size_t width = 0;
    std::size_t inner = 0;
    std::size_t layers = 0;
    std::size_t heads = 0;

    /// Throws FormatError unless the engine can run a network of this shape.
    void validate() const;
    std::size_t weights() const { return width * (pieces + layers * (4 * width + 2 * inner)); }
};

/// What attention needs of the pieces read so far.
struct KeyValueCache {
    std::size_t length = 0;
    /// For each layer, a key and then a value for each position.
    std::vector<std::vector<Fixed>> layers;
};

/// GPT-2's transformer in integers.
class Network {
public:
    /// The layers follow the rest in `data`, or else are `shared_layers`. Keeps views into both.
    /// Throws FormatError.
    explicit Network(ByteView data, ByteView shared_layers = {});

    /// The layers as they are stored, which networks with other vocabularies may share.
    ByteView stored_layers() const { return stored_layers_; }

    const Dimensions& dimensions() const { return dimensions_; }

    /// Appends `pieces` to `context`, within the window, and returns a row of `width` for each.
    /// The result does not depend on how many pieces are read at a time.
    std::vector<Fixed> read(const Pieces& pieces, KeyValueCache& context, Workers& workers) const;

    /// Turns rows from `read` into the logits of the piece that follows each.
    const Linear& output() const { return embedding_; }

private:
    struct Norm {
        Norm() = default;
        Norm(ByteReader& reader, std::size_t width);
        void apply(const std::vector<Fixed>& input, std::vector<Fixed>& output) const;

        std::vector<Fixed> gains;
        std::vector<Fixed> biases;
    };

    struct Layer {
        Norm before_attention;
        Linear attention_in;
        Linear attention_out;
        Norm before_perceptron;
        Linear perceptron_in;
        Linear perceptron_out;
    };

    std::vector<Fixed> embed(const Pieces& pieces, std::size_t position) const;
    void attend(const Fixed* query, const std::vector<Fixed>& memory, std::size_t length,
                Fixed* result) const;

    Dimensions dimensions_;
    /// Tied: it turns pieces into vectors, and vectors into logits.
    Linear embedding_;
    std::vector<Fixed> embedding_gains_;
    std::vector<Fixed> positions_;
    std::vector<Layer> layers_;
    Norm final_norm_;
    ByteView stored_layers_;
};

} // namespace nlc::predictive
