#pragma once

#include "modem/common/waveform.h"

namespace nlc::modem::steady {

/// Decodes the length and sharpens the position of a preamble that the detector found. Gives
/// nothing for most that noise made, and several detections if several lengths are likely.
std::vector<Detection> read_header(const Stream& stream, const Position& found, double min_evidence,
                                   double max_drift);

/// As Demodulator::measure.
Detection measure_header(const Stream& stream, Detection detection);

} // namespace nlc::modem::steady
