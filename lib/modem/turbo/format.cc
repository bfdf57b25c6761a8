#include "modem/turbo/format.h"

#include "modem/common/length_code.h"
#include "modem/common/whitening.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace nlc::modem::turbo {
namespace {

constexpr std::uint32_t pilot_seed = 0x35a1c7, data_seed = 0x5b2e19;
// 2^32 over the golden ratio, whose multiples spread any run of coded bits evenly over the burst.
constexpr std::uint32_t golden_step = 0x9e3779b9;
// The words of two of these cosets, or of one and the code itself, differ in at least 20 bits.
constexpr std::array<std::uint64_t, 4> cosets = {0x9e33df27704d47e5, 0xb9439eed468abfc1,
                                                 0x722c6e84eb0063b1, 0x0c50558cc1169fc3};

} // namespace

const piloted::Guests& waveforms()
{
    using piloted::fast;
    using piloted::robust;
    const Constellation& qpsk = Constellation::qpsk();
    // clang-format off
    static const std::array<TurboWaveform, 7> modes = {
        TurboWaveform({"qpsk-1/5",   qpsk, {1, 5}, robust(), cosets[0], 8, {1.27f, 1.16f}, 0.005f}),
        TurboWaveform({"qpsk-1/3",   qpsk, {1, 3}, robust(), cosets[1], 12, {1.27f, 1.16f}, 0.005f}),
        TurboWaveform({"qpsk-1/2",   qpsk, {1, 2}, robust(), cosets[2], 16, {1.27f, 1.16f}, 0.005f}),
        TurboWaveform({"qpsk-3/4",   qpsk, {3, 4}, robust(), cosets[3], 16, {1.27f, 1.16f}, 0.005f}),
        TurboWaveform({"8psk-2/3",   Constellation::psk8(), {2, 3}, fast(), cosets[0], 16, {1.27f, 1.17f}, 0.006f}),
        TurboWaveform({"16apsk-3/4", Constellation::apsk16(), {3, 4}, fast(), cosets[1], 16, {1.41f, 1.33f}, 0.0035f}),
        TurboWaveform({"32apsk-4/5", Constellation::apsk32(), {4, 5}, fast(), cosets[2], 16, {1.52f, 1.47f}, 0.002f}),
    };
    // clang-format on
    static const piloted::Guests guests = [] {
        piloted::Guests list;
        for (const TurboWaveform& mode : modes)
            list.push_back(&mode);
        return list;
    }();
    return guests;
}

Sample turn_at(std::size_t index)
{
    constexpr float half_root = 0.70710678f;
    constexpr std::array<Sample, 4> turns = {
        {{half_root, -half_root}, {1, 0}, {half_root, half_root}, {0, 1}}};
    return index & 4 ? -turns[index % 4] : turns[index % 4];
}

std::size_t TurboWaveform::symbol_count(std::size_t payload_bytes) const
{
    const piloted::Parameters& shared = host().parameters();
    const std::size_t in_span =
        host().span() - shared.span_pilots - length_bits / shared.bits_per_symbol;
    const std::size_t needed =
        divided_up(TurboCode::steps(payload_bytes) * parameters_.rate.coded,
                   parameters_.rate.message * parameters_.constellation.bits());
    const std::size_t groups =
        divided_up(needed - std::min(needed, in_span), parameters_.pilot_spacing - 1);
    // The last symbol is a pilot too.
    return host().span() + groups * parameters_.pilot_spacing + 1;
}

Samples TurboWaveform::symbols(const Payload& payload) const
{
    const Signs coded = code_.encode(payload);
    const Layout layout(*this, payload.size());
    const Signs air = layout.to_air(coded);
    Samples exact = layout.known();
    auto sign = air.begin();
    for (const std::uint32_t place : layout.data()) {
        unsigned label = 0;
        for (std::size_t bit = 0; bit < parameters_.constellation.bits(); ++bit)
            label |= unsigned{*sign++ < 0} << bit;
        exact[place] = times(parameters_.constellation.point(label), turn_at(place));
    }
    return piloted::with_peaks_limited(std::move(exact), parameters_.limit);
}

Samples TurboWaveform::known_symbols(std::size_t payload_bytes) const
{
    return Layout(*this, payload_bytes).known();
}

Layout::Layout(const TurboWaveform& waveform, std::size_t payload_bytes)
    : coded_bits_(TurboCode::streams * TurboCode::steps(payload_bytes))
{
    const piloted::PilotedWaveform& host = waveform.host();
    const piloted::Layout span(host, with_coset(encode_length(payload_bytes), waveform.coset()));
    known_ = host.beliefs(span.known()).means;
    known_.resize(waveform.symbol_count(payload_bytes));
    const std::size_t spacing = waveform.parameters().pilot_spacing;
    const Signs pilots =
        whitened(Signs((known_.size() - host.span()) / spacing + 1, 1), pilot_seed);
    for (std::size_t i = 0; i < pilots.size(); ++i) {
        const std::size_t place = host.span() + i * spacing;
        known_[place] = pilots[i] * turn_at(place + 1);
    }
    for (std::size_t place = 0; place < known_.size(); ++place)
        if (known_[place] == Sample(0))
            data_.push_back(place);

    const std::size_t room = data_.size() * waveform.parameters().constellation.bits();
    whitening_ = whitened(Signs(room, 1), data_seed);
    const std::vector<std::uint32_t> sent = TurboCode::rate_matched(payload_bytes, room);
    coded_bit_at_.resize(room);
    std::iota(coded_bit_at_.begin(), coded_bit_at_.end(), 0);
    std::sort(coded_bit_at_.begin(), coded_bit_at_.end(),
              [](std::uint32_t a, std::uint32_t b) { return a * golden_step < b * golden_step; });
    for (std::uint32_t& bit : coded_bit_at_)
        bit = sent[bit];
}

SoftBits Layout::to_air(const SoftBits& coded) const
{
    SoftBits air(coded_bit_at_.size());
    for (std::size_t i = 0; i < air.size(); ++i)
        air[i] = coded[coded_bit_at_[i]] * whitening_[i];
    return air;
}

SoftBits Layout::from_air(const SoftBits& air) const
{
    SoftBits coded(coded_bits_);
    for (std::size_t i = 0; i < air.size(); ++i)
        coded[coded_bit_at_[i]] += air[i] * whitening_[i];
    return coded;
}

} // namespace nlc::modem::turbo
