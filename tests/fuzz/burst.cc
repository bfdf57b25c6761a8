// Feeds the burst receiver what a hostile transmitter could: any samples, or a true header that
// claims any length, followed by any symbols.

#include "modem/modes.h"

#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <cstdlib>

namespace {

using namespace nlc::modem;

constexpr double fuzzed_samples_per_symbol = 2;
// Bounds the time that one input takes.
constexpr std::size_t most_samples = 3000;

/// Returns how many samples the burst's header promises.
std::size_t append_burst(FuzzedDataProvider& input, Samples& samples)
{
    const Waveform& waveform =
        *all_modes()[input.ConsumeIntegralInRange<std::size_t>(0, all_modes().size() - 1)];
    // Long bursts are slow, so they are rare. The others have up to some 1300 symbols.
    const std::size_t usual = 1000 * max_payload_bytes / waveform.symbol_count(max_payload_bytes);
    const auto size = input.ConsumeIntegralInRange<std::size_t>(
        1, input.ConsumeIntegral<std::uint8_t>() == 1 ? max_payload_bytes : usual);
    const Modulator modulator(Payload(size, input.ConsumeIntegral<std::uint8_t>()),
                              fuzzed_samples_per_symbol, 1, waveform.name(),
                              std::pow(10.f, input.ConsumeFloatingPointInRange(-25.f, 25.f)));
    Samples burst(input.ConsumeIntegralInRange<std::size_t>(0, 2000));
    modulator.render(0, burst.size(), burst.data());
    // It may lie over what is there, as an echo or a collision does, and be mistuned or mirrored.
    const auto first =
        samples.size() - input.ConsumeIntegralInRange<std::size_t>(0, samples.size());
    const double radians_per_sample = input.ConsumeIntegralInRange(-8, 8) * 0.05;
    const bool mirrored = input.ConsumeBool();
    samples.resize(std::max(samples.size(), first + burst.size()));
    for (std::size_t i = 0; i < burst.size(); ++i)
        samples[first + i] +=
            times(mirrored ? std::conj(burst[i]) : burst[i], phasor(radians_per_sample * i));
    return modulator.size();
}

void overwrite_with_any_bits(FuzzedDataProvider& input, Samples& samples)
{
    const auto first = input.ConsumeIntegralInRange<std::size_t>(0, samples.size());
    const auto count = input.ConsumeIntegralInRange<std::size_t>(0, samples.size() - first);
    if (count > 0)
        input.ConsumeData(&samples[first], count * sizeof(Sample));
}

/// As a sound card does: loses samples, or adds zeros.
void slip(FuzzedDataProvider& input, Samples& samples)
{
    const auto first = input.ConsumeIntegralInRange<std::size_t>(0, samples.size());
    const auto count = input.ConsumeIntegralInRange<std::size_t>(
        0, std::min<std::size_t>(samples.size() - first, 100));
    if (input.ConsumeBool())
        samples.erase(samples.begin() + first, samples.begin() + first + count);
    else
        samples.insert(samples.begin() + first, count, 0);
}

std::vector<Event> heard_at_baseband(const Samples& samples, std::size_t variant)
{
    // A symbol rate sets how far the receiver looks for drift and for echoes. Only the weighted
    // search hears a further rate.
    const double symbol_rate = variant % 4 == 0 ? 1200 : 9600;
    const double given = variant % 3 == 0 ? symbol_rate / 4 : symbol_rate;
    Receiver receiver(fuzzed_samples_per_symbol * symbol_rate, given, 0.1 * symbol_rate,
                      {symbol_rate});
    std::vector<Event> events = receiver.receive(samples.data(), samples.size());
    const Band quiet = receiver.quietest(symbol_rate / 2);
    if (!receiver.is_occupied(quiet) && !std::isfinite(receiver.level_db(quiet)))
        std::abort();
    return events;
}

/// At 1200 symbols a second around 1500 Hz, with each sample held for three.
std::vector<Event> heard_as_audio(const Samples& samples)
{
    constexpr std::size_t held = 3, most_audio = 15'000;
    constexpr double samp_rate = held * fuzzed_samples_per_symbol * 1200;
    std::vector<float> audio(std::min(held * samples.size(), most_audio));
    for (std::size_t i = 0; i < audio.size(); ++i)
        audio[i] = times(samples[i / held], phasor(2 * pi * 1500 * i / samp_rate)).real();
    return AudioReceiver(samp_rate).receive(audio.data(), audio.size());
}

bool is_sound(const ReceivedBurst& burst)
{
    return burst.payload_bytes >= 1 && burst.payload_bytes <= max_payload_bytes &&
           (!burst.payload || burst.payload->size() == burst.payload_bytes) &&
           std::isfinite(burst.snr_db) && std::isfinite(burst.freq_offset_hz);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    FuzzedDataProvider input(data, size);
    Samples samples;
    std::size_t promised = 0;
    while (input.remaining_bytes() > 0 && samples.size() < most_samples) {
        if (input.ConsumeBool())
            promised = std::max(promised, append_burst(input, samples));
        else if (input.ConsumeBool())
            slip(input, samples);
        else
            overwrite_with_any_bits(input, samples);
    }

    // With room for the weighted search to catch up.
    samples.resize(samples.size() + promised + 600);
    bool busy = false;
    for (const Event& event :
         size % 16 == 15 ? heard_as_audio(samples) : heard_at_baseband(samples, size)) {
        if (const auto* change = std::get_if<BusyChange>(&event)) {
            if ((!change->busy && !busy) || change->busy == change->bands.empty())
                std::abort();
            busy = change->busy;
        } else if (!is_sound(std::get<ReceivedBurst>(event))) {
            std::abort();
        }
    }
    return 0;
}
