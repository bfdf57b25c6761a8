#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/message.h>

/// The messages that our blocks take and give: PDUs, and errors.
namespace gr::nlc {

inline const pmt::pmt_t in_port = pmt::intern("in");
inline const pmt::pmt_t out_port = pmt::intern("out");
inline const pmt::pmt_t error_port = pmt::intern("error");
inline const pmt::pmt_t busy_port = pmt::intern("busy");
inline const pmt::pmt_t written_port = pmt::intern("written");
inline const pmt::pmt_t system_port = pmt::intern("system");

/// What a block that ends posts to the `system` port of its receivers.
const pmt::pmt_t& done_notice();

struct Pdu {
    /// Always a dictionary.
    pmt::pmt_t metadata = pmt::make_dict();
    ::nlc::Bytes bytes;
};

/// Takes a byte vector, a symbol, or a pair that ends in either. Throws InputError otherwise.
/// The cause of an earlier refusal is left out, so that it does not follow a message once served.
Pdu unpack_pdu(const pmt::pmt_t& message);
pmt::pmt_t pack_pdu(const Pdu& pdu);

/// Of any message: a dictionary, which is empty if it has none.
pmt::pmt_t metadata_of(const pmt::pmt_t& message);
pmt::pmt_t content_of(const pmt::pmt_t& message);
void put(pmt::pmt_t& metadata, const char* key, const pmt::pmt_t& value);

/// The bytes in the vectors of its content and metadata.
std::size_t bytes_held_by(const pmt::pmt_t& message);

/// Counts an error, and publishes `original` at `error` with the cause in its metadata.
/// The cause becomes a symbol, which is never freed: it must not quote the message or its size.
void refuse(gr::block& block, counters& counted, const pmt::pmt_t& original,
            const std::string& cause);

/// The cause in a message from an `error` port; empty for any other message.
std::string cause_of(const pmt::pmt_t& message);

} // namespace gr::nlc
