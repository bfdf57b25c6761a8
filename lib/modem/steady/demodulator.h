#pragma once

#include "modem/common/doppler_fitter.h"
#include "modem/common/waveform.h"
#include "modem/steady/preamble_detector.h"

namespace nlc::modem::steady {

class SteadyDemodulator final : public Demodulator {
public:
    SteadyDemodulator(const Stream& stream, const SearchRange& range);

    std::vector<Detection> search(const Stream& stream) override;
    double searched_to() const override;
    double search_step() const override { return PreambleDetector::block_symbols; }
    Detection measure(const Stream& stream, Detection detection) const override;
    DecodeResult read(const Stream& stream, const Detection& detection) override;

private:
    std::optional<Detection> refitted(const Stream& stream, Detection detection);

    double max_drift_, min_evidence_;
    PreambleDetector detector_;
    DopplerFitter fitter_;
    double next_block_;
    std::vector<Position> preambles_; ///< waiting for the rest of their headers
};

} // namespace nlc::modem::steady
