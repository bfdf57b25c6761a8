#include "modem/common/length_code.h"

#include "dsp/kernels.h"
#include "modem/common/payload_code.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstdint>

namespace nlc::modem {
namespace {

// The generator of a (64, 12) code of distance 23, for the length's bits from the lowest up.
constexpr std::array<std::uint64_t, 12> length_generator = {
    0x800b930bb87b1eed, 0x400787a79ca4a3c1, 0x2005f1f968b24330, 0x100af22d453ecd4d,
    0x080b19be543c5a0f, 0x04062d73f01e6fe6, 0x020829455a3fb381, 0x0104104eee8b5e9b,
    0x008899a1ae29b81d, 0x0044b0635d8de874, 0x0025a9ee777c39d2, 0x0017d79a47452c10};

// Longer payloads are rarer still, and a false header for one costs much time.
constexpr double common_payload_bytes = 64;
// Further behind than this, in nats, the second length is too seldom right to try.
constexpr double max_runner_up_gap = 5;
// The transform's first stages, which do not vectorise, are taken from a table this wide.
constexpr std::size_t tabled_width = 16;

/// Which bits of the length are summed into this bit of its codeword.
unsigned length_code_column(std::size_t position)
{
    unsigned column = 0;
    for (std::size_t row = 0; row < length_generator.size(); ++row)
        column |= (length_generator[row] >> (length_bits - 1 - position) & 1) << row;
    return column;
}

/// The log-likelihood of every codeword at once, by the Hadamard transform.
std::vector<float> codeword_scores(const SoftBits& soft)
{
    struct Row {
        std::size_t first;
        std::array<float, tabled_width> weights;
    };
    static const std::array<Row, length_bits> rows = [] {
        std::array<Row, length_bits> table{};
        for (std::size_t position = 0; position < length_bits; ++position) {
            const unsigned column = length_code_column(position), low = column % tabled_width;
            table[position].first = column - low;
            for (unsigned i = 0; i < tabled_width; ++i)
                table[position].weights[i] = std::bitset<4>(i & low).count() % 2 ? -0.5f : 0.5f;
        }
        return table;
    }();

    std::vector<float> scores(max_payload_bytes);
    for (std::size_t position = 0; position < length_bits; ++position)
        for (std::size_t i = 0; i < tabled_width; ++i)
            scores[rows[position].first + i] += soft[position] * rows[position].weights[i];
    for (std::size_t half = tabled_width; half < scores.size(); half *= 2)
        for (std::size_t block = 0; block < scores.size(); block += 2 * half)
            for (std::size_t i = block; i < block + half; ++i) {
                const float first = scores[i], second = scores[i + half];
                scores[i] = first + second;
                scores[i + half] = first - second;
            }
    return scores;
}

Lengths likeliest_of(std::vector<float> scores)
{
    static const std::vector<float> penalties = [] {
        std::vector<float> table(max_payload_bytes);
        for (std::size_t i = 0; i < table.size(); ++i)
            table[i] = negative_log_prior(i + 1);
        return table;
    }();
    dsp::subtract(scores.data(), scores.data(), penalties.data(), scores.size());

    std::size_t best = scores[1] > scores[0], second = 1 - best;
    for (std::size_t i = 2; i < scores.size(); ++i)
        if (scores[i] > scores[second]) {
            second = i;
            if (scores[second] > scores[best])
                std::swap(best, second);
        }
    if (scores[best] - scores[second] < max_runner_up_gap)
        return {best + 1, second + 1};
    return {best + 1, std::nullopt};
}

} // namespace

Signs encode_length(std::size_t payload_bytes)
{
    std::uint64_t codeword = 0;
    for (std::size_t row = 0; row < length_generator.size(); ++row)
        if ((payload_bytes - 1) >> row & 1)
            codeword ^= length_generator[row];
    Signs signs;
    for (std::size_t bit = length_bits; bit-- > 0;)
        signs.push_back(codeword >> bit & 1 ? -1 : 1);
    return signs;
}

SoftBits with_coset(SoftBits bits, std::uint64_t coset)
{
    for (std::size_t i = 0; i < length_bits; ++i)
        if (coset >> (length_bits - 1 - i) & 1)
            bits[i] = -bits[i];
    return bits;
}

double negative_log_prior(std::size_t payload_bytes)
{
    return std::log(payload_bytes * std::max(1.0, payload_bytes / common_payload_bytes));
}

Lengths decode_length(const SoftBits& soft) { return likeliest_of(codeword_scores(soft)); }

Lengths decode_length(const SoftBits& in_phase, const SoftBits& quadrature, float phase_variance)
{
    std::vector<float> scores = codeword_scores(in_phase);
    const std::vector<float> across = codeword_scores(quadrature);
    // What is known of the phase counts as one more bit that every codeword shares.
    const float known = 1 / phase_variance;
    for (std::size_t i = 0; i < scores.size(); ++i) {
        const float along = scores[i] + known;
        scores[i] = along * along + across[i] * across[i];
    }
    dsp::square_roots(scores.data(), scores.data(), scores.size());
    return likeliest_of(std::move(scores));
}

} // namespace nlc::modem
