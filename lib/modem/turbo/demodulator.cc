#include "modem/turbo/equaliser.h"
#include "modem/turbo/synchroniser.h"

#include <algorithm>

namespace nlc::modem::turbo {
namespace {

constexpr int max_passes = 16, iterations_per_pass = 2;
// Reliabilities of the bits sent, as multiples of the code's rate. Under these no repeat helps,
// and there was no signal to speak of.
constexpr double min_kept_reliability = 0.3, min_body_reliability = 0.5;
// A pass makes progress if it adds this share of what the decoder's bits still lack.
constexpr double min_progress = 0.015;
constexpr int max_idle_passes = 3;

} // namespace

/// Turbo equalisation: the equaliser and the decoder exchange soft bits.
DecodeResult TurboWaveform::demodulate(const Stream& stream, const Detection& detection,
                                       const SearchRange& range, DopplerFitter& fitter) const
{
    const Layout layout(*this, detection.payload_bytes);
    piloted::Synchronised synchronised =
        synchronise(stream, detection, layout.known(), range, fitter);
    Equaliser equaliser(*this, layout, std::move(synchronised.grid), synchronised.spread);
    const std::size_t steps = TurboCode::steps(detection.payload_bytes);
    TurboDecoder decoder(steps);

    DecodeResult result;
    SoftBits prior(layout.data().size() * parameters_.constellation.bits());
    double best = 0;
    for (int pass = 0, idle = 0; pass < max_passes && idle < max_idle_passes; ++pass) {
        if (pass > 0)
            equaliser.refine(prior);
        const SoftBits air = equaliser.equalise(prior);
        const double heard = reliability(air) * air.size() / steps;
        result.has_body = heard >= min_body_reliability;
        if (!(heard >= min_kept_reliability))
            break;
        result.soft = layout.from_air(air);
        result.payload = decoder.iterate(result.soft, iterations_per_pass);
        if (result.payload)
            break;
        prior = layout.to_air(decoder.extrinsic());
        const double now = (reliability(prior) + reliability(air)) / 2;
        idle = now > best + min_progress * (1 - best) ? 0 : idle + 1;
        best = std::max(best, now);
    }

    Samples sent = layout.known();
    if (result.payload) {
        sent = symbols(*result.payload);
        equaliser.learn(sent);
    }
    const Channel& channel = equaliser.channel();
    result.symbols = equaliser.symbols();
    result.snr = channel.snr();
    result.is_fading = channel.is_fading(sent);
    const double frequency = synchronised.frequency + channel.frequency();
    result.frequency = detection.position.mirrored ? -frequency : frequency;
    return result;
}

} // namespace nlc::modem::turbo
