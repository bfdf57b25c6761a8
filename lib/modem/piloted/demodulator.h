#pragma once

#include "modem/piloted/guest.h"
#include "modem/piloted/pilot_detector.h"

namespace nlc::modem::piloted {

class PilotedDemodulator final : public Demodulator {
public:
    PilotedDemodulator(const Stream& stream, const SearchRange& range,
                       const std::vector<const PilotedWaveform*>& waveforms, Guests guests);

    std::vector<Detection> search(const Stream& stream) override;
    double searched_to() const override;
    double search_step() const override { return sum_batch; }
    Detection measure(const Stream& stream, Detection detection) const override;
    DecodeResult read(const Stream& stream, const Detection& detection) override;

private:
    DecodeResult decode(const Stream& stream, const Detection& detection);
    std::vector<Detection> headers_of(const Stream& stream, const Candidate& candidate);
    bool is_echo(const Stream& stream, const Candidate& candidate) const;

    SearchRange range_;
    Guests guests_;
    PilotDetector detector_;
    DopplerFitter fitter_;
    std::vector<Candidate> candidates_; ///< waiting for the echoes of their spans
    std::optional<Candidate> last_clear_;
};

} // namespace nlc::modem::piloted
