#include "modem/common/convolutional_code.h"
#include "modem/steady/format.h"

#include <boost/crc.hpp>
#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <random>
#include <set>

using namespace nlc::modem;
using namespace nlc::modem::steady;

namespace {

std::string signs_as_hex(const Signs& signs)
{
    std::string hex;
    for (std::size_t i = 0; i < signs.size(); i += 4) {
        unsigned digit = 0;
        for (std::size_t bit = i; bit < i + 4; ++bit)
            digit = digit << 1 | (signs[bit] < 0);
        hex += "0123456789abcdef"[digit];
    }
    return hex;
}

SoftBits scaled(Signs signs, float factor)
{
    for (float& sign : signs)
        sign *= factor;
    return signs;
}

std::optional<Payload> decode_payload(const SoftBits& burst)
{
    return waveform().code().decode(body_of(burst), full_list);
}

Payload counting_payload(std::size_t size)
{
    Payload payload(size);
    std::iota(payload.begin(), payload.end(), 0);
    return payload;
}

} // namespace

BOOST_AUTO_TEST_SUITE(burst_codes)

BOOST_AUTO_TEST_CASE(the_example_in_the_specification_never_changes)
{
    BOOST_TEST(signs_as_hex(burst_signs({'N', 'L', 'C'})) ==
               "00f46a3cf25b457267d63d3db413642ef412"
               "da9163d7704a3d24142b68b3799c4fe310ca336bb71c325e");
}

BOOST_AUTO_TEST_CASE(the_longest_burst_never_changes)
{
    const std::string hex = signs_as_hex(burst_signs(counting_payload(max_payload_bytes)));
    boost::crc_32_type crc;
    crc.process_bytes(hex.data(), hex.size());
    BOOST_TEST(crc.checksum() == 0x7db3fa27u);
}

BOOST_AUTO_TEST_CASE(empty_and_oversized_payloads_are_refused)
{
    BOOST_CHECK_THROW(burst_signs({}), std::invalid_argument);
    BOOST_CHECK_THROW(burst_signs(Payload(max_payload_bytes + 1)), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(every_length_survives_eleven_wrong_symbols)
{
    std::mt19937 random(1);
    std::vector<std::size_t> positions(length_bits);
    std::iota(positions.begin(), positions.end(), preamble_symbols);
    for (std::size_t size = 1; size <= max_payload_bytes; ++size) {
        Signs signs = header_signs(size);
        std::shuffle(positions.begin(), positions.end(), random);
        std::for_each_n(positions.begin(), 11, [&](std::size_t i) { signs[i] = -signs[i]; });
        BOOST_REQUIRE_EQUAL(decode_length(length_of(scaled(signs, 10))).likeliest, size);
    }
}

BOOST_AUTO_TEST_CASE(a_length_is_read_whatever_its_phase)
{
    for (const std::size_t size : {1, 25, 200, 4096})
        for (int step = -6; step <= 6; ++step) {
            const Sample turn = 2.f * phasor(step / 2.0);
            const SoftBits sent = encode_length(size);
            const Lengths lengths =
                decode_length(scaled(sent, turn.real()), scaled(sent, turn.imag()), 0.4);
            BOOST_REQUIRE_EQUAL(lengths.likeliest, size);
        }
}

BOOST_AUTO_TEST_CASE(a_fade_over_a_quarter_of_the_body_is_corrected)
{
    const Payload payload = counting_payload(40);
    Signs signs = burst_signs(payload);
    std::fill_n(signs.begin() + 400, (signs.size() - header_symbols) / 4, 0);
    BOOST_CHECK(decode_payload(signs) == payload);
}

BOOST_AUTO_TEST_CASE(random_symbols_and_silence_fail_the_crc)
{
    std::mt19937 random(2);
    Signs signs(waveform().symbol_count(1));
    BOOST_CHECK(!decode_payload(signs));
    for (int trial = 0; trial < 100; ++trial) {
        std::generate(signs.begin(), signs.end(), [&] { return random() & 1 ? 1 : -1; });
        BOOST_REQUIRE(!decode_payload(signs));
    }
}

BOOST_AUTO_TEST_CASE(the_list_decoder_tries_every_message_once_and_the_likeliest_first)
{
    constexpr std::size_t message_bits = 10;
    const ConvolutionalCode code(7, {0155, 0117});
    std::mt19937 random(3);
    std::vector<float> soft(code.coded_size(message_bits));
    std::generate(soft.begin(), soft.end(), [&] { return random() & 1 ? 1 : -1; });

    std::set<BitVector> tried;
    std::vector<int> distances;
    code.decode(soft, 5000, [&](const BitVector& message) {
        const BitVector coded = code.encode(message);
        tried.insert(message);
        distances.push_back(std::inner_product(coded.begin(), coded.end(), soft.begin(), 0,
                                               std::plus<>(),
                                               [](bool bit, float x) { return bit != (x < 0); }));
        return false;
    });
    BOOST_TEST(distances.size() == 1u << message_bits);
    BOOST_TEST(tried.size() == distances.size());
    BOOST_TEST(std::is_sorted(distances.begin(), distances.end()));
}

BOOST_AUTO_TEST_CASE(what_the_decoder_feeds_back_is_what_trying_every_message_gives)
{
    constexpr std::size_t message_bits = 10;
    const ConvolutionalCode code(7, {0155, 0117});
    std::mt19937 random(4);
    SoftBits soft(code.coded_size(message_bits));
    std::generate(soft.begin(), soft.end(), [&] { return random() & 1 ? 1 : -1; });

    std::vector<std::array<float, 2>> best(soft.size(), {-1000, -1000});
    for (unsigned value = 0; value < 1u << message_bits; ++value) {
        BitVector message(message_bits);
        for (std::size_t bit = 0; bit < message_bits; ++bit)
            message[bit] = value >> bit & 1;
        const BitVector coded = code.encode(message);
        float score = 0;
        for (std::size_t i = 0; i < coded.size(); ++i)
            score += coded[i] ? -soft[i] / 2 : soft[i] / 2;
        for (std::size_t i = 0; i < coded.size(); ++i)
            best[i][coded[i]] = std::max(best[i][coded[i]], score);
    }
    const SoftBits extrinsic = code.extrinsic(soft);
    for (std::size_t i = 0; i < soft.size(); ++i)
        if (best[i][1] > -1000)
            BOOST_CHECK_SMALL(extrinsic[i] - (best[i][0] - best[i][1] - soft[i]), 1e-3f);
}

BOOST_AUTO_TEST_SUITE_END()
