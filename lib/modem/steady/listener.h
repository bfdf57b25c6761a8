#pragma once

#include "modem/common/doppler_fitter.h"
#include "modem/common/waveform.h"
#include "modem/steady/preamble_detector.h"

namespace nlc::modem::steady {

class SteadyListener final : public Listener {
public:
    SteadyListener(const Stream& stream, const SearchRange& range);

    std::vector<Sighting> search(const Stream& stream) override;
    double searched_to() const override;
    Reading read(const Stream& stream, const Sighting& sighting) override;

private:
    std::optional<Sighting> refitted(const Stream& stream, Sighting sighting);

    double max_drift_, min_evidence_;
    PreambleDetector detector_;
    DopplerFitter fitter_;
    double next_block_;
    std::vector<Position> preambles_; ///< waiting for the rest of their headers
};

} // namespace nlc::modem::steady
