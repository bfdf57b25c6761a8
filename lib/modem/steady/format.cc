#include "modem/steady/format.h"

#include "modem/common/whitening.h"

#include <cstdint>

namespace nlc::modem::steady {
namespace {

// Chosen so that the first 80 bits, the preamble, look least like themselves when shifted.
constexpr std::uint32_t whitening_seed = 0x007a35;

Signs unwhitened_header(std::size_t payload_bytes)
{
    Signs signs = encode_length(payload_bytes);
    signs.insert(signs.begin(), preamble_symbols, 1);
    return signs;
}

class SteadyWaveform final : public Waveform {
public:
    std::string_view name() const override { return "steady"; }
    const PayloadCode& code() const override { return PayloadCode::one_third(); }
    std::size_t trailing_silence() const override { return 16; }

    std::size_t symbol_count(std::size_t payload_bytes) const override
    {
        return header_symbols + code().coded_bits(payload_bytes);
    }

    Samples symbols(const Payload& payload) const override
    {
        const Signs signs = burst_signs(payload);
        Samples turned(signs.size());
        for (std::size_t i = 0; i < signs.size(); ++i)
            turned[i] = signs[i] * quarter_turn(i);
        return turned;
    }
};

} // namespace

const Waveform& waveform()
{
    static const SteadyWaveform instance;
    return instance;
}

Signs preamble_signs() { return whitened(Signs(preamble_symbols, 1), whitening_seed); }

Signs header_signs(std::size_t payload_bytes)
{
    return whitened(unwhitened_header(payload_bytes), whitening_seed);
}

Signs burst_signs(const Payload& payload)
{
    const Signs body = waveform().code().encode(payload);
    Signs signs = unwhitened_header(payload.size());
    signs.insert(signs.end(), body.begin(), body.end());
    return whitened(std::move(signs), whitening_seed);
}

SoftBits length_of(const SoftBits& header)
{
    const SoftBits soft = whitened(header, whitening_seed);
    return {soft.begin() + preamble_symbols, soft.begin() + header_symbols};
}

SoftBits body_of(const SoftBits& burst)
{
    const SoftBits soft = whitened(burst, whitening_seed);
    return {soft.begin() + header_symbols, soft.end()};
}

Samples unturned(Samples symbols)
{
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols[i] = times(symbols[i], std::conj(quarter_turn(i)));
    return symbols;
}

} // namespace nlc::modem::steady
