#include "codecs/predictive/network.h"
#include "support.h"
#include "tiny_checkpoint.h"

#include <cmath>
#include <numeric>

namespace nlc::test {
namespace {

using predictive::Fixed;
using Row = std::vector<double>;

Row softmax(Row values)
{
    double total = 0;
    for (double& value : values)
        total += value = std::exp(value);
    for (double& value : values)
        value /= total;
    return values;
}

/// GPT-2 as its definition has it, in doubles.
class FloatNetwork {
public:
    explicit FloatNetwork(const TinyCheckpoint& checkpoint) : tensors_(checkpoint.tensors) {}

    /// Reads one more piece, and returns the probabilities of the next.
    Row read(predictive::Piece piece)
    {
        const std::size_t position = memory_[0].size();
        Row stream(width);
        for (std::size_t i = 0; i < width; ++i)
            stream[i] =
                at("wte.weight", piece * width + i) + at("wpe.weight", position * width + i);
        const auto add = [&stream](const Row& row) {
            std::transform(row.begin(), row.end(), stream.begin(), stream.begin(), std::plus<>());
        };
        for (std::size_t layer = 0; layer < TinyCheckpoint::layers; ++layer) {
            const std::string prefix = fmt::format("h.{}.", layer);
            memory_[layer].push_back(linear(prefix + "attn.c_attn", norm(prefix + "ln_1", stream)));
            add(linear(prefix + "attn.c_proj", attend(memory_[layer])));
            Row inner = linear(prefix + "mlp.c_fc", norm(prefix + "ln_2", stream));
            for (double& x : inner)
                x *= (1 + std::tanh(std::sqrt(2 / M_PI) * (x + 0.044715 * x * x * x))) / 2;
            add(linear(prefix + "mlp.c_proj", inner));
        }
        stream = norm("ln_f", stream);
        Row logits(TinyCheckpoint::pieces);
        for (std::size_t i = 0; i < logits.size() * width; ++i)
            logits[i / width] += at("wte.weight", i) * stream[i % width];
        return softmax(logits);
    }

private:
    static constexpr std::size_t width = TinyCheckpoint::width;

    double at(const std::string& name, std::size_t index) const { return tensors_.at(name)[index]; }

    Row linear(const std::string& name, const Row& input) const
    {
        Row output(tensors_.at(name + ".bias").begin(), tensors_.at(name + ".bias").end());
        for (std::size_t i = 0; i < input.size() * output.size(); ++i)
            output[i % output.size()] += input[i / output.size()] * at(name + ".weight", i);
        return output;
    }

    Row norm(const std::string& name, Row row) const
    {
        const double mean = std::accumulate(row.begin(), row.end(), 0.0) / width;
        const double squares = std::inner_product(row.begin(), row.end(), row.begin(), 0.0) / width;
        for (std::size_t i = 0; i < width; ++i)
            row[i] = (row[i] - mean) / std::sqrt(squares - mean * mean + 1e-5) *
                         at(name + ".weight", i) +
                     at(name + ".bias", i);
        return row;
    }

    static Row attend(const std::vector<Row>& memory)
    {
        constexpr std::size_t size = width / TinyCheckpoint::heads;
        Row result(width);
        for (std::size_t head = 0; head < width; head += size) {
            Row scores;
            const double* query = &memory.back()[head];
            for (const Row& earlier : memory)
                scores.push_back(
                    std::inner_product(query, query + size, &earlier[width + head], 0.0) /
                    std::sqrt(size));
            scores = softmax(scores);
            for (std::size_t i = 0; i < memory.size() * size; ++i)
                result[head + i % size] +=
                    scores[i / size] * memory[i / size][2 * width + head + i % size];
        }
        return result;
    }

    const std::map<std::string, std::vector<float>>& tensors_;
    std::vector<Row> memory_[TinyCheckpoint::layers];
};

const predictive::Pieces some_pieces{260, 258, 3, 99, 99, 256, 17, 200, 258, 3, 42, 7};

/// The logits after each of `some_pieces`, read `batch` at a time.
std::vector<Fixed> all_logits(const predictive::Network& network, std::size_t batch,
                              std::size_t threads)
{
    predictive::KeyValueCache context;
    predictive::Workers workers(threads);
    std::vector<Fixed> all, logits;
    for (auto first = some_pieces.begin(); first != some_pieces.end(); first += batch) {
        const auto rows = network.read({first, first + batch}, context, workers);
        network.output().apply(rows.data(), batch, logits, &workers);
        all.insert(all.end(), logits.begin(), logits.end());
    }
    return all;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_integer_network_agrees_with_gpt2_in_floating_point)
{
    const TinyCheckpoint checkpoint;
    const auto stored = checkpoint.converted();
    const predictive::Network network(stored.network);
    const std::vector<Fixed> logits = all_logits(network, 1, 1);
    FloatNetwork reference(checkpoint);
    for (std::size_t index = 0; index < some_pieces.size(); ++index) {
        const Row expected = reference.read(some_pieces[index]);
        Row actual(expected.size());
        for (std::size_t piece = 0; piece < actual.size(); ++piece)
            actual[piece] = logits[index * network.output().stride() + piece] / 65536.0;
        actual = softmax(actual);
        double bits_lost = 0;
        for (std::size_t piece = 0; piece < actual.size(); ++piece)
            bits_lost += expected[piece] * std::log2(expected[piece] / actual[piece]);
        BOOST_TEST(bits_lost < 0.002);
    }
}

BOOST_AUTO_TEST_CASE(logits_are_the_same_for_any_kernel_batch_and_thread_count)
{
    const auto stored = TinyCheckpoint().converted();
    const predictive::Network network(stored.network);
    const predictive::Kernel& usual = predictive::active_kernel();
    const std::vector<Fixed> expected = all_logits(network, 1, 1);
    for (const predictive::Kernel* kernel : predictive::available_kernels()) {
        use_kernel(*kernel);
        for (const std::size_t batch : {1, 2, 3, 4, 6, 12})
            for (const std::size_t threads : {1, 3})
                BOOST_TEST((all_logits(network, batch, threads) == expected), kernel->name);
    }
    use_kernel(usual);
}

BOOST_AUTO_TEST_CASE(the_largest_weights_and_activations_do_not_overflow_a_sum)
{
    constexpr std::size_t inputs = 4096;
    ByteWriter writer;
    writer.array(std::vector<std::int32_t>(predictive::panel_outputs, 1 << 8));
    writer.array(std::vector<Fixed>(predictive::panel_outputs, 0));
    writer.raw(Bytes(inputs * predictive::panel_outputs, '\x80'));
    const Bytes stored = writer.finish();
    ByteReader reader(stored);
    std::vector<Fixed> output;
    predictive::Linear(reader, inputs, 1)
        .apply(std::vector<Fixed>(inputs, INT32_MIN).data(), 1, output);
    // 2^12 inputs of -2^31, each times -2^7, times a scale of 2^-22.
    BOOST_TEST(output[0] == 1 << 28);
}

BOOST_AUTO_TEST_CASE(words_are_cut_and_merged_as_gpt2_does)
{
    std::string_view text = "I'll pay  £12, café\n\nnow  ";
    std::string words;
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        length = predictive::first_word_length(text);
        words.append(text.substr(0, length)).push_back('|');
    }
    BOOST_TEST(words == "I|'ll| pay| | £|12|,| café|\n|\n|now|  |");
    const auto stored = TinyCheckpoint().converted();
    BOOST_TEST(predictive::Vocabulary(stored.vocabulary).split("the then") ==
               (predictive::Pieces{'t', 256, 258, 'n'}));
}

} // namespace nlc::test
