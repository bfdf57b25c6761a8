#include "modem/turbo/turbo_code.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace nlc::modem::turbo {
namespace {

constexpr unsigned tail_bits = 3, states = 1 << tail_bits;
constexpr int max_iterations = 16;
// With these limits no product of odds leaves a float's normal range.
constexpr float max_soft = 12, max_odds = 1.6e5f, min_state_share = 1e-9f;

/// A state holds the last three bits that were fed back, the newest lowest.
struct Transition {
    unsigned next, first_parity, second_parity;

    constexpr Transition(unsigned state, unsigned input)
        : next((state << 1 | ((input ^ state >> 1 ^ state >> 2) & 1)) % states),
          first_parity((next ^ state ^ state >> 2) & 1),
          second_parity((next ^ state ^ state >> 1 ^ state >> 2) & 1)
    {
    }

    constexpr unsigned parities() const { return first_parity | second_parity << 1; }
};

/// An S-random interleaver: bits that are near in one encoder are far apart in the other.
std::vector<std::uint32_t> interleaver_of(std::size_t steps)
{
    std::vector<std::uint32_t> order(steps);
    std::iota(order.begin(), order.end(), 0);
    std::uint32_t random = 1;
    for (std::size_t i = 1; i < steps; ++i) {
        random = random * 1664525 + 1013904223;
        std::swap(order[i], order[std::uint64_t{random} * (i + 1) >> 32]);
    }

    const auto spread = static_cast<std::size_t>(std::sqrt(steps)) / 2;
    // How many of the last `spread` entries are near each value, which is `spread` further on here.
    std::vector<std::int16_t> near(steps + 2 * spread);
    const auto mark = [&](std::uint32_t value, std::int16_t change) {
        std::for_each_n(&near[value], 2 * spread + 1, [change](auto& count) { count += change; });
    };
    const auto is_far = [&](std::uint32_t value) { return near[value + spread] == 0; };
    for (std::size_t i = 0; i < steps; ++i) {
        if (const auto far = std::find_if(order.begin() + i, order.end(), is_far);
            far != order.end())
            std::swap(order[i], *far);
        mark(order[i], 1);
        if (i >= spread)
            mark(order[i - spread], -1);
    }
    return order;
}

float limited_odds(float odds) { return std::min(std::max(odds, 1 / max_odds), max_odds); }

using StateShares = std::array<float, states>;

StateShares normalised(StateShares shares)
{
    const float scale = 1 / std::accumulate(shares.begin(), shares.end(), 0.f);
    for (float& share : shares)
        share = share * scale + min_state_share;
    return shares;
}

/// One encoder's three streams, as odds.
struct Streams {
    float *input, *first_parity, *second_parity;
};

/// The BCJR algorithm. `out.input` may be `in.input`.
void run_bcjr(const Streams& in, const Streams& out, std::size_t steps, bool is_terminated)
{
    const auto weights_at = [&](std::size_t step) {
        const float u = in.input[step], a = in.first_parity[step], b = in.second_parity[step];
        return std::array<std::array<float, 4>, 2>{
            {{1, a, b, a * b}, {u, u * a, u * b, u * a * b}}};
    };
    std::vector<StateShares> forward(steps);
    forward[0] = normalised({1});
    for (std::size_t step = 0; step + 1 < steps; ++step) {
        const auto weights = weights_at(step);
        StateShares next{};
#pragma GCC unroll 16
        for (unsigned i = 0; i < 2 * states; ++i) {
            const Transition to(i / 2, i % 2);
            next[to.next] += forward[step][i / 2] * weights[i % 2][to.parities()];
        }
        forward[step + 1] = normalised(next);
    }

    StateShares backward = normalised({1});
    if (!is_terminated)
        backward.fill(1.f / states);
    for (std::size_t step = steps; step-- > 0;) {
        const auto weights = weights_at(step);
        StateShares earlier{};
        std::array<std::array<float, 4>, 2> paths{};
#pragma GCC unroll 16
        for (unsigned i = 0; i < 2 * states; ++i) {
            const Transition to(i / 2, i % 2);
            earlier[i / 2] += backward[to.next] * weights[i % 2][to.parities()];
            paths[i % 2][to.parities()] += forward[step][i / 2] * backward[to.next];
        }
        backward = normalised(earlier);

        const float u = weights[1][0], a = weights[0][1], b = weights[0][2];
        const auto given_input = [&](const std::array<float, 4>& p) {
            return p[0] + a * p[1] + b * (p[2] + a * p[3]);
        };
        const auto given_parities = [&](unsigned i) { return paths[0][i] + u * paths[1][i]; };
        const float neither = given_parities(0), first = given_parities(1);
        const float second = given_parities(2), both = given_parities(3);
        out.input[step] = limited_odds(given_input(paths[1]) / given_input(paths[0]));
        out.first_parity[step] = limited_odds((first + b * both) / (neither + b * second));
        out.second_parity[step] = limited_odds((second + a * both) / (neither + a * first));
    }
}

} // namespace

std::size_t TurboCode::steps(std::size_t payload_bytes)
{
    return message_bit_count(payload_bytes) + tail_bits;
}

std::vector<std::uint32_t> TurboCode::rate_matched(std::size_t payload_bytes, std::size_t count)
{
    const std::size_t length = steps(payload_bytes);
    std::vector<std::uint32_t> sent;
    for (std::size_t stream = 0; sent.size() < count; stream = (stream + 1) % streams) {
        // The first encoder leaves as many bits for the second as it takes.
        const std::size_t left = count - sent.size();
        const std::size_t taken = std::min(length, stream % 2 ? (left + 1) / 2 : left);
        for (std::size_t i = 0; i < taken; ++i)
            sent.push_back(stream * length + (std::uint64_t{i + 1} * length - 1) / taken);
    }
    return sent;
}

Signs TurboCode::encode(const Payload& payload) const
{
    BitVector message = message_bits(payload);
    const std::size_t length = steps(payload.size());
    Signs signs(streams * length);
    const auto put = [&](std::size_t stream, std::size_t step, unsigned bit) {
        signs[stream * length + step] = bit ? -1 : 1;
    };
    unsigned state = 0;
    for (std::size_t step = 0; step < length; ++step) {
        // The tail feeds back zeros.
        if (step == message.size())
            message.push_back(Transition(state, 0).next & 1);
        const Transition to(state, message[step]);
        put(0, step, message[step]);
        put(1, step, to.first_parity);
        put(3, step, to.second_parity);
        state = to.next;
    }
    const std::vector<std::uint32_t> interleaver = interleaver_of(length);
    for (std::size_t step = 0; step < length; ++step) {
        const Transition to(state, message[interleaver[step]]);
        put(2, step, to.first_parity);
        put(4, step, to.second_parity);
        state = to.next;
    }
    return signs;
}

std::optional<Payload> TurboCode::decode(const SoftBits& soft, std::size_t list_size) const
{
    return TurboDecoder(soft.size() / streams)
        .iterate(soft, std::min<std::size_t>(list_size, max_iterations));
}

TurboDecoder::TurboDecoder(std::size_t steps)
    : interleaver_(interleaver_of(steps)), from_first_(steps, 1), from_second_(steps, 1),
      parity_extrinsic_((TurboCode::streams - 1) * steps, 1)
{
}

std::optional<Payload> TurboDecoder::iterate(const SoftBits& soft, int iterations)
{
    const std::size_t steps = interleaver_.size();
    std::vector<float> odds(soft.size()), input(steps);
    std::transform(soft.begin(), soft.end(), odds.begin(),
                   [](float bit) { return std::exp(-std::clamp(bit, -max_soft, max_soft)); });
    const auto streams_in = [&](float* parities, std::size_t encoder) {
        return Streams{input.data(), parities + encoder * steps, parities + (encoder + 2) * steps};
    };
    BitVector bits(steps - tail_bits);
    for (int iteration = 0; iteration < iterations; ++iteration) {
        for (std::size_t i = 0; i < steps; ++i)
            input[i] = odds[i] * from_second_[i];
        run_bcjr(streams_in(&odds[steps], 0), streams_in(parity_extrinsic_.data(), 0), steps, true);
        from_first_ = input;

        for (std::size_t i = 0; i < steps; ++i)
            input[i] = odds[interleaver_[i]] * from_first_[interleaver_[i]];
        run_bcjr(streams_in(&odds[steps], 1), streams_in(parity_extrinsic_.data(), 1), steps,
                 false);
        for (std::size_t i = 0; i < steps; ++i)
            from_second_[interleaver_[i]] = input[i];

        for (std::size_t i = 0; i < bits.size(); ++i)
            bits[i] = odds[i] * from_first_[i] * from_second_[i] > 1;
        if (auto payload = checked_payload(bits))
            return payload;
    }
    return std::nullopt;
}

SoftBits TurboDecoder::extrinsic() const
{
    SoftBits soft;
    soft.reserve(TurboCode::streams * from_first_.size());
    for (std::size_t i = 0; i < from_first_.size(); ++i)
        soft.push_back(-std::log(from_first_[i] * from_second_[i]));
    for (const float odds : parity_extrinsic_)
        soft.push_back(-std::log(odds));
    return soft;
}

} // namespace nlc::modem::turbo
