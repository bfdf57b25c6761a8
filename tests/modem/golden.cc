#include "modem/modes.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <fstream>
#include <string>

using namespace nlc::modem;

namespace {

constexpr double golden_samples_per_symbol = 2.5;

Payload golden_payload()
{
    const std::string text = "The road is open again.";
    return {text.begin(), text.end()};
}

Samples golden_samples(const Waveform& waveform)
{
    std::string mode(waveform.name());
    std::replace(mode.begin(), mode.end(), '/', '_');
    std::ifstream file(NLC_SOURCE_DIR "/tests/golden/burst-" + mode + ".cf32", std::ios::binary);
    Samples samples;
    for (Sample sample; file.read(reinterpret_cast<char*>(&sample), sizeof sample);)
        samples.push_back(sample);
    return samples;
}

} // namespace

BOOST_AUTO_TEST_SUITE(golden_bursts)

BOOST_AUTO_TEST_CASE(the_samples_sent_never_change)
{
    for (const Waveform* waveform : all_modes()) {
        const Samples golden = golden_samples(*waveform);
        const Modulator modulator(golden_payload(), golden_samples_per_symbol, 1, waveform->name(),
                                  waveform->crest_factor());
        BOOST_REQUIRE_EQUAL(modulator.size(), golden.size());
        Samples samples(golden.size());
        modulator.render(0, samples.size(), samples.data());
        // VOLK sums in another order on another CPU.
        for (std::size_t i = 0; i < samples.size(); ++i)
            BOOST_REQUIRE_SMALL(std::abs(samples[i] - golden[i]), 1e-5f);
    }
}

BOOST_AUTO_TEST_CASE(released_samples_are_received)
{
    for (const Waveform* waveform : all_modes()) {
        const Samples golden = golden_samples(*waveform);
        std::vector<ReceivedBurst> bursts;
        Receiver receiver(golden_samples_per_symbol * 9600, 9600, 1000);
        for (const Event& event : receiver.receive(golden.data(), golden.size()))
            if (const auto* burst = std::get_if<ReceivedBurst>(&event))
                bursts.push_back(*burst);
        BOOST_REQUIRE_EQUAL(bursts.size(), 1u);
        BOOST_CHECK(bursts[0].payload == golden_payload());
        BOOST_TEST(bursts[0].mode == waveform->name());
    }
}

BOOST_AUTO_TEST_SUITE_END()
