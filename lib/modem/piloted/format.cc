#include "modem/piloted/format.h"

#include "modem/common/length_code.h"
#include "modem/common/whitening.h"
#include "modem/piloted/peak_limiter.h"

#include <algorithm>
#include <numeric>

namespace nlc::modem::piloted {
namespace {

// 2^32 over the golden ratio, whose multiples spread any run of coded bits evenly over the burst.
constexpr std::uint32_t interleaver_step = 0x9e3779b9;
constexpr PeakLimit qpsk_peak_limit{peak_to_rms, 1.16f};

} // namespace

// Of 1500 seeds each, these give the pilots that look least like themselves, or each other, when
// shifted in time and frequency.
const PilotedWaveform& robust()
{
    static const PilotedWaveform waveform({"robust", PayloadCode::one_third(), 1, 128, 0x2080f8});
    return waveform;
}

const PilotedWaveform& fast()
{
    static const PilotedWaveform waveform({"fast", PayloadCode::one_half(), 2, 48, 0x407fcc});
    return waveform;
}

const PilotedWaveform& brief()
{
    static const PilotedWaveform waveform({"brief", PayloadCode::one_third(), 1, 72, 0x6ef255, 13});
    return waveform;
}

PilotedWaveform::PilotedWaveform(const Parameters& parameters) : parameters_(parameters)
{
    const bool is_qpsk = parameters.bits_per_symbol == 2;
    for (std::size_t i = 0; i < period; ++i) {
        turns_[i] = phasor(i * pi / (is_qpsk ? 4 : 2));
        axes_[0][i] = turns_[i] * (is_qpsk ? Sample(0.5f, -0.5f) : 1);
        axes_[1][i] = turns_[i] * (is_qpsk ? Sample(0.5f, 0.5f) : 0);
    }
}

std::size_t PilotedWaveform::symbol_count(std::size_t payload_bytes) const
{
    const std::size_t bits = parameters_.bits_per_symbol;
    const std::size_t in_span = (span() - parameters_.span_pilots) * bits - length_bits;
    const std::size_t coded =
        divided_up(code().coded_bits(payload_bytes) * parameters_.sixteenths_sent, 16);
    const std::size_t groups =
        divided_up(coded - std::min(coded, in_span), (body_pilot_spacing - 1) * bits);
    // The last symbol is a pilot too.
    return span() + groups * body_pilot_spacing + 1;
}

Samples PilotedWaveform::symbols(const Payload& payload) const
{
    const Signs coded = code().encode(payload);
    Samples exact = beliefs(Layout(*this, payload.size()).with_coded(coded, Layout::certain)).means;
    return parameters_.bits_per_symbol == 1 ? exact
                                            : with_peaks_limited(std::move(exact), qpsk_peak_limit);
}

Signs PilotedWaveform::span_pilots() const
{
    const Samples means = beliefs(Layout(*this).known()).means;
    Signs pilots(parameters_.span_pilots);
    for (std::size_t i = 0; i < pilots.size(); ++i)
        pilots[i] = means[i * span_pilot_spacing].real();
    return pilots;
}

Beliefs PilotedWaveform::beliefs(const SoftBits& soft) const
{
    Signs signs(soft.size());
    std::transform(soft.begin(), soft.end(), signs.begin(),
                   [](float bit) { return expected_sign(bit); });
    const std::size_t bits = parameters_.bits_per_symbol, count = soft.size() / bits;
    Beliefs result{Samples(count), std::vector<float>(count)};
    for (std::size_t bit = 0; bit < bits; ++bit)
        for (std::size_t i = 0; i < count; ++i)
            result.means[i] += axes_[bit][i % period] * signs[i * bits + bit];
    for (std::size_t i = 0; i < count; ++i)
        result.variances[i] = std::max(0.f, 1 - std::norm(result.means[i]));
    return result;
}

SoftBits PilotedWaveform::demap(const Samples& weighted) const
{
    const std::size_t bits = parameters_.bits_per_symbol;
    SoftBits soft(weighted.size() * bits);
    for (std::size_t bit = 0; bit < bits; ++bit)
        for (std::size_t i = 0; i < weighted.size(); ++i)
            soft[i * bits + bit] = 4 * times(weighted[i], std::conj(axes_[bit][i % period])).real();
    return soft;
}

Samples PilotedWaveform::unturned(Samples symbols) const
{
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols[i] = times(symbols[i], std::conj(turns_[i % period]));
    return symbols;
}

Layout::Layout(const PilotedWaveform& waveform) { place_known_bits(waveform, waveform.span()); }

Layout::Layout(const PilotedWaveform& waveform, std::size_t payload_bytes)
    : coded_bits_(waveform.code().coded_bits(payload_bytes))
{
    const std::vector<std::uint32_t> free =
        place_known_bits(waveform, waveform.symbol_count(payload_bytes));
    place_header(encode_length(payload_bytes));

    std::vector<std::uint32_t> order(free.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [](std::uint32_t a, std::uint32_t b) {
        return a * interleaver_step < b * interleaver_step;
    });
    const std::size_t outputs = waveform.code().outputs(), steps = coded_bits_ / outputs;
    coded_bit_at_.assign(known_.size(), not_coded);
    for (std::size_t i = 0; i < free.size(); ++i) {
        // Room that is left over repeats the first bits, and too little room punctures them evenly.
        const std::size_t by_step = free.size() >= coded_bits_
                                        ? order[i] % coded_bits_
                                        : std::uint64_t{order[i]} * coded_bits_ / free.size();
        coded_bit_at_[free[i]] = by_step % outputs * steps + by_step / outputs;
    }
}

Layout::Layout(const PilotedWaveform& waveform, const Signs& header) : Layout(waveform)
{
    place_header(header);
}

void Layout::place_header(const Signs& header)
{
    for (std::size_t bit = 0; bit < length_bits; ++bit)
        known_[length_places_[bit]] = certain * header[bit] * whitening_[length_places_[bit]];
}

/// Returns the places that are left for coded bits.
std::vector<std::uint32_t> Layout::place_known_bits(const PilotedWaveform& waveform,
                                                    std::size_t symbols)
{
    const Parameters& parameters = waveform.parameters();
    const std::size_t bits = parameters.bits_per_symbol, span = waveform.span();
    whitening_ = whitened(Signs(symbols * bits, 1), parameters.whitening_seed);
    known_.resize(whitening_.size());

    // The length's symbols take turns at the three places between two pilots. A carrier that is
    // wrong by the pilots' rate turns each place differently, so the length tells it apart.
    std::vector<bool> holds_length(symbols);
    const std::size_t length_symbols = length_bits / bits;
    for (std::size_t i = 0; i < length_symbols; ++i) {
        const std::size_t pilot = i * parameters.span_pilots / length_symbols;
        holds_length[pilot * span_pilot_spacing + 1 + i % (span_pilot_spacing - 1)] = true;
    }

    std::vector<std::uint32_t> free;
    for (std::size_t i = 0; i < symbols; ++i) {
        const bool is_pilot =
            i < span ? i % span_pilot_spacing == 0 : (i - span) % body_pilot_spacing == 0;
        for (std::size_t place = i * bits; place < (i + 1) * bits; ++place) {
            if (is_pilot)
                known_[place] = certain * whitening_[i * bits];
            else
                (holds_length[i] ? length_places_ : free).push_back(place);
        }
    }
    return free;
}

SoftBits Layout::length_of(const SoftBits& air) const
{
    SoftBits soft;
    for (const std::uint32_t place : length_places_)
        soft.push_back(air[place] * whitening_[place]);
    return soft;
}

SoftBits Layout::coded_of(const SoftBits& air) const
{
    SoftBits coded(coded_bits_);
    for (std::size_t place = 0; place < coded_bit_at_.size(); ++place)
        if (coded_bit_at_[place] != not_coded)
            coded[coded_bit_at_[place]] += air[place] * whitening_[place];
    return coded;
}

SoftBits Layout::with_coded(const SoftBits& coded, float scale) const
{
    SoftBits air = known_;
    for (std::size_t place = 0; place < coded_bit_at_.size(); ++place)
        if (coded_bit_at_[place] != not_coded)
            air[place] = scale * coded[coded_bit_at_[place]] * whitening_[place];
    return air;
}

} // namespace nlc::modem::piloted
