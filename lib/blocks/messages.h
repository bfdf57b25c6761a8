#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/message.h>

/// The messages that our blocks take and give: PDUs, and errors.
namespace gr::nlc {

inline const pmt::pmt_t in_port = pmt::intern("in");
inline const pmt::pmt_t out_port = pmt::intern("out");
inline const pmt::pmt_t error_port = pmt::intern("error");

struct Pdu {
    /// Always a dictionary.
    pmt::pmt_t metadata = pmt::make_dict();
    ::nlc::Bytes bytes;
};

/// Takes a byte vector, a symbol, or a pair that ends in either. Throws InputError otherwise.
Pdu unpack_pdu(const pmt::pmt_t& message);
pmt::pmt_t pack_pdu(const Pdu& pdu);

/// Counts an error, and publishes `original` at `error` with the cause in its metadata.
/// The cause becomes a symbol, which is never freed: it must not quote the message or its size.
void refuse(gr::block& block, counters& counted, const pmt::pmt_t& original,
            const std::string& cause);

/// The cause in a message from an `error` port; empty for any other message.
std::string cause_of(const pmt::pmt_t& message);

} // namespace gr::nlc
