#pragma once

#include "modem/piloted/guest.h"
#include "modem/piloted/pilot_detector.h"

namespace nlc::modem::piloted {

/// Decodes the length, and with it settles the candidate's frequency. Gives nothing for most that
/// noise made, and several detections if several readings are likely. The stream reaches
/// `late_symbols` past the span, and one more.
std::vector<Detection> read_header(const Stream& stream, const Candidate& candidate,
                                   const SearchRange& range, const Guests& guests);

/// The same for a span in which samples were lost or added. Nothing if none seem to be.
std::optional<Detection> read_slipped_header(const Stream& stream, const Candidate& candidate,
                                             const SearchRange& range, const Guests& guests,
                                             DopplerFitter& fitter);

/// As Demodulator::measure.
Detection measure_header(const Stream& stream, Detection detection, const SearchRange& range);

} // namespace nlc::modem::piloted
