#pragma once

#include "blocks/messages.h"

namespace gr::nlc {

inline const pmt::pmt_t tx_time_key = pmt::intern("tx_time");

/// A PDU's `tx_time` as radio sinks want it, a tuple of whole seconds and a fraction; or null.
/// It may be given as that, as a pair, or as a number. Throws InputError if it is none of those.
pmt::pmt_t tx_time_of(const Pdu& pdu);

} // namespace gr::nlc
