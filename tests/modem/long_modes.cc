// The turbo-coded modes. Each count leaves room for chance, since another CPU rounds differently.
#include "modem/common/length_code.h"
#include "modem/turbo/format.h"
#include "modem/turbo/hermitian_band.h"
#include "voice_channel.h"

using namespace nlc::modem;

namespace {

const std::vector<std::string> long_modes = {"qpsk-1/5", "qpsk-1/3",   "qpsk-1/2",  "qpsk-3/4",
                                             "8psk-2/3", "16apsk-3/4", "32apsk-4/5"};
constexpr double widest_rate = Passband::max_symbol_rate;
constexpr Path poor_path{0, 1, 2e-3};

AirSettings narrow_search(const std::string& mode, double symbol_rate, double esn0_db)
{
    return {mode, 4 * symbol_rate, symbol_rate, symbol_rate / 20, esn0_db};
}

/// About 1500 symbols.
std::size_t bytes_for(const std::string& mode)
{
    std::size_t bytes = 50;
    while (symbol_count(bytes, mode) < 1500)
        bytes += 10;
    return bytes;
}

} // namespace

BOOST_AUTO_TEST_SUITE(long_bursts)

BOOST_DATA_TEST_CASE(they_cross_white_noise_just_above_the_snr_that_is_promised, long_modes, mode)
{
    const std::size_t bytes = bytes_for(mode);
    const double needed = required_snr_db(bytes, mode, widest_rate, false);
    BOOST_TEST(count_delivered(narrow_search(mode, widest_rate, needed + 0.5), 8, bytes) >= 7u);
    BOOST_TEST(count_delivered(narrow_search(mode, widest_rate, needed - 2), 2, bytes) == 0u);
}

BOOST_DATA_TEST_CASE(they_cross_the_poor_path_wide_and_narrow, long_modes, mode)
{
    for (const double rate : {widest_rate, 300.0}) {
        const std::size_t bytes = bytes_for(mode);
        AirSettings settings =
            narrow_search(mode, rate, required_snr_db(bytes, mode, rate, true) + 3);
        settings.path = poor_path;
        BOOST_TEST(count_delivered(settings, 4, bytes) >= 3u);
    }
}

BOOST_DATA_TEST_CASE(their_peaks_stay_under_the_amplitude_at_the_power_that_is_promised, long_modes,
                     mode)
{
    const Samples samples =
        modulate(SimulatedAir({}).random_payload(bytes_for(mode)), 7.3, 1, mode, 1);
    for (const Sample sample : samples)
        BOOST_REQUIRE_LE(std::abs(sample), 1);
    const double power =
        mean_power(samples) * samples.size() / 7.3 / symbol_count(bytes_for(mode), mode);
    BOOST_TEST(std::abs(10 * std::log10(power) + crest_factor_db(mode)) < 0.15);
}

BOOST_DATA_TEST_CASE(the_smallest_payload_arrives_with_its_true_snr, long_modes, mode)
{
    SimulatedAir air(narrow_search(mode, 9600, 25));
    BOOST_REQUIRE_EQUAL(count_delivered(air, 400, 1, 1), 1u);
    BOOST_TEST(air.received[0].mode == mode);
    BOOST_TEST(std::abs(air.received[0].snr_db - 25) < 1);
    BOOST_TEST(air.failed.empty());
}

BOOST_AUTO_TEST_CASE(the_largest_payload_arrives_through_clocks_that_differ_and_a_drift)
{
    for (const double sign : {-1, 1}) {
        AirSettings settings = narrow_search("32apsk-4/5", widest_rate, 25);
        settings.clock_error_ppm = sign * 200;
        settings.drift_hz_per_s = sign * 5;
        SimulatedAir air(settings);
        BOOST_REQUIRE_EQUAL(count_delivered(air, 50, 1, max_payload_bytes), 1u);
        BOOST_TEST(std::abs(air.received[0].snr_db - 25) < 1);
    }
}

BOOST_AUTO_TEST_CASE(an_untold_audio_receiver_hears_them_back_to_back_across_the_whole_channel)
{
    VoiceChannel channel(5);
    double time = 0.2;
    for (const std::string& mode : long_modes)
        time = channel.add_burst({widest_rate}, mode, 60, time, 20);
    time = channel.add_burst({widest_rate}, "brief", 16, time, 20);
    channel.add_burst({300, 700}, "16apsk-3/4", 60, time, 20);
    const Heard heard = channel.hear();
    BOOST_CHECK(heard.payloads() == channel.sent());
    BOOST_TEST(heard.failed.empty());
}

BOOST_AUTO_TEST_CASE(the_first_burst_of_a_keying_is_heard_though_it_fills_the_channel)
{
    constexpr int keyings = 24;
    VoiceChannel channel(0.5 * keyings + 0.5);
    for (int i = 0; i < keyings; ++i)
        channel.add_burst({widest_rate}, "32apsk-4/5", 60 + i, 0.3 + 0.503 * i, 19, 0.05);
    BOOST_TEST(channel.hear().bursts.size() == keyings);
}

BOOST_AUTO_TEST_CASE(busy_rises_with_the_header)
{
    SimulatedAir air(narrow_search("8psk-2/3", 9600, 12));
    Samples burst = air.burst(air.random_payload(1000), 100);
    burst.resize(air.silence(300).size());
    air.play(burst);
    BOOST_REQUIRE_EQUAL(air.busy_changes.size(), 1u);
    BOOST_TEST(air.busy_changes[0].busy);
}

BOOST_AUTO_TEST_CASE(a_crash_costs_only_the_symbols_under_it)
{
    SimulatedAir air(narrow_search("8psk-2/3", widest_rate, 12));
    Samples burst = air.burst(air.random_payload(500), 0);
    Dice dice(1);
    for (std::size_t i = air.silence(700).size(); i < air.silence(800).size(); ++i)
        burst[i] += dice.noise(1);
    air.play(burst);
    BOOST_TEST(air.received.size() == 1u);
}

BOOST_AUTO_TEST_CASE(a_sound_card_may_lose_samples_or_be_half_a_percent_off)
{
    AirSettings settings = narrow_search("16apsk-3/4", widest_rate, 17);
    SimulatedAir air(settings);
    Samples burst = air.burst(air.random_payload(600), 0);
    burst.erase(burst.begin() + 4000, burst.begin() + 4141);
    air.play(burst);
    air.play(air.silence(40));
    BOOST_TEST(air.received.size() == 1u);

    settings.clock_error_ppm = 5000;
    BOOST_TEST(count_delivered(settings, 1, 300) == 1u);
}

BOOST_AUTO_TEST_CASE(two_copies_that_fail_add_up)
{
    SimulatedAir air(narrow_search("qpsk-3/4", 9600, 2.5));
    const Payload payload = air.random_payload(200);
    air.play(air.burst(payload, 0));
    air.play(air.burst(payload, 0));
    BOOST_REQUIRE_EQUAL(air.received.size(), 1u);
    BOOST_TEST(air.received[0].copies == 2u);
    BOOST_CHECK(air.received[0].payload == payload);
}

BOOST_AUTO_TEST_CASE(the_headers_of_modes_that_share_pilots_are_far_apart)
{
    for (const piloted::Guest* a : turbo::waveforms())
        for (const piloted::Guest* b : turbo::waveforms()) {
            if (&a->host() != &b->host())
                continue;
            // The code is linear, so the word nearest to the cosets' difference gives the distance.
            const Signs difference =
                with_coset(Signs(length_bits, 100), a->coset() ^ (a == b ? 0 : b->coset()));
            const Signs nearest = encode_length(decode_length(difference).likeliest);
            int distance = 0;
            for (std::size_t i = 0; i < length_bits; ++i)
                distance += nearest[i] * difference[i] < 0;
            BOOST_TEST(distance >= 20);
        }
}

BOOST_AUTO_TEST_CASE(a_band_matrix_is_solved_and_inverted)
{
    constexpr std::size_t size = 9, reach = 3;
    Dice dice(1);
    turbo::HermitianBand matrix(size, reach);
    for (std::size_t n = 0; n < size; ++n)
        for (std::size_t k = 0; k <= reach && n + k < size; ++k)
            matrix.column(n)[k] = k == 0 ? 3 : dice.noise(0.4f);
    for (std::size_t n = 0; n < size; ++n) {
        turbo::HermitianBand inverse = matrix;
        Samples solution(size), product(size);
        solution[n] = 1;
        inverse.solve_and_invert(solution, 0.1f);
        for (std::size_t i = 0; i < size; ++i)
            for (std::size_t k = 0; k <= reach && i + k < size; ++k) {
                product[i + k] += matrix.column(i)[k] * solution[i];
                if (k > 0)
                    product[i] += std::conj(matrix.column(i)[k]) * solution[i + k];
            }
        for (std::size_t i = 0; i < size; ++i)
            BOOST_TEST(std::abs(product[i] - Sample(i == n)) < 1e-5);
        for (std::size_t k = 0; k <= reach && n + k < size; ++k)
            BOOST_TEST(std::abs(inverse.column(n)[k] - solution[n + k]) < 1e-5);
    }
}

BOOST_AUTO_TEST_SUITE_END()
