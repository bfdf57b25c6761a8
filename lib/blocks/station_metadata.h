#pragma once

#include "blocks/messages.h"
#include <nlc/node.h>

/// What the station reads from its messages' metadata, and adds to it.
namespace gr::nlc {

/// Nothing if the metadata has no `to`. Throws InputError if that is not text.
std::optional<std::string> addressee_in(const pmt::pmt_t& metadata);
/// Throws InputError if the message did not come from `received`.
std::uint64_t received_id_in(const pmt::pmt_t& metadata);
std::optional<::nlc::link::Signal> signal_in(const pmt::pmt_t& metadata);

/// `from` and `label`. With an empty `from`, one that the modem gave stays.
void put_sender(pmt::pmt_t& metadata, const std::string& from);
void put_addressee(pmt::pmt_t& metadata, const std::string& to);
void put_cost(pmt::pmt_t& metadata, const ::nlc::link::Cost& cost);

/// `modem` is the metadata of the last packet.
Pdu received_pdu(const ::nlc::node::Received& received, const pmt::pmt_t& modem);
Pdu incomplete_pdu(const ::nlc::node::Incomplete& broadcast);
Pdu status_pdu(Pdu message, const ::nlc::node::Status& status);
/// For `to_radio`: the packet, and how to send it.
Pdu transmission_pdu(const ::nlc::node::Transmission& transmission);
/// `usual`, but for what `tx_mode` and `tx_symbol_rate` say. Throws InputError on a wrong type.
::nlc::link::Speed tx_speed_in(const pmt::pmt_t& metadata, ::nlc::link::Speed usual);
Pdu attempt_pdu(Pdu message, const ::nlc::node::Attempt& attempt);

} // namespace gr::nlc
