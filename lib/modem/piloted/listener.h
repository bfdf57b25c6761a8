#pragma once

#include "modem/piloted/pilot_detector.h"

namespace nlc::modem::piloted {

class PilotedListener final : public Listener {
public:
    PilotedListener(const Stream& stream, const SearchRange& range,
                    const std::vector<const PilotedWaveform*>& waveforms);

    std::vector<Sighting> search(const Stream& stream) override;
    double searched_to() const override;
    Reading read(const Stream& stream, const Sighting& sighting) override;

private:
    bool is_echo(const Stream& stream, const Candidate& candidate) const;

    SearchRange range_;
    PilotDetector detector_;
    DopplerFitter fitter_;
    std::vector<Candidate> candidates_; ///< waiting for the echoes of their spans
    std::optional<Candidate> last_clear_;
};

} // namespace nlc::modem::piloted
