#include "blocks/station_metadata.h"

#include "blocks/coders.h"

#include <nlc/error.h>

#include <mutex>
#include <set>

namespace gr::nlc {
namespace {

using ::nlc::node::Status;

/// Null if there is none.
pmt::pmt_t value_at(const pmt::pmt_t& metadata, const char* key)
{
    const pmt::pmt_t name = pmt::intern(key);
    return pmt::dict_has_key(metadata, name) ? pmt::dict_ref(metadata, name, pmt::PMT_NIL)
                                             : nullptr;
}

std::optional<double> number_at(const pmt::pmt_t& metadata, const char* key)
{
    const pmt::pmt_t value = value_at(metadata, key);
    if (!value || !(pmt::is_real(value) || pmt::is_integer(value)))
        return std::nullopt;
    return pmt::to_double(value);
}

/// A symbol is never freed, so past a limit a stranger's call signs become byte vectors.
pmt::pmt_t callsign_value(const std::string& callsign)
{
    constexpr std::size_t max_symbols = 10'000;
    static std::mutex mutex;
    static std::set<std::string> symbols{""};
    const std::lock_guard lock(mutex);
    if (symbols.size() < max_symbols)
        symbols.insert(callsign);
    return symbols.count(callsign) > 0 ? pmt::intern(callsign)
                                       : content_of(pack_pdu({pmt::make_dict(), callsign}));
}

pmt::pmt_t from_size(std::size_t size) { return pmt::from_long(static_cast<long>(size)); }

void put_signal(pmt::pmt_t& metadata, const std::optional<::nlc::link::Signal>& signal,
                const char* snr_key, const char* offset_key)
{
    if (signal)
        put(metadata, snr_key, pmt::from_double(signal->snr_db));
    if (signal && signal->freq_offset_hz)
        put(metadata, offset_key, pmt::from_double(*signal->freq_offset_hz));
}

} // namespace

std::optional<std::string> addressee_in(const pmt::pmt_t& metadata)
{
    const pmt::pmt_t to = value_at(metadata, "to");
    if (!to || pmt::is_null(to))
        return std::nullopt;
    if (!pmt::is_symbol(to) && !pmt::is_u8vector(to))
        throw ::nlc::InputError("the metadata `to` must be a symbol or a byte vector");
    return unpack_pdu(to).bytes;
}

std::uint64_t received_id_in(const pmt::pmt_t& metadata)
{
    const pmt::pmt_t id = value_at(metadata, "received_id");
    if (!id || !(pmt::is_uint64(id) || (pmt::is_integer(id) && pmt::to_long(id) >= 0)))
        throw ::nlc::InputError(
            "`confirm` takes a message from `received`, with its `received_id`");
    return pmt::to_uint64(id);
}

std::optional<::nlc::link::Signal> signal_in(const pmt::pmt_t& metadata)
{
    if (const std::optional<double> snr_db = number_at(metadata, "snr_db"))
        return ::nlc::link::Signal{*snr_db, number_at(metadata, "freq_offset")};
    return std::nullopt;
}

void put_sender(pmt::pmt_t& metadata, const std::string& from)
{
    const pmt::pmt_t from_modem = value_at(metadata, "from");
    const pmt::pmt_t sender = from.empty() && from_modem ? from_modem : callsign_value(from);
    put(metadata, "from", sender);
    put(metadata, "label", sender);
}

void put_addressee(pmt::pmt_t& metadata, const std::string& to)
{
    put(metadata, "to", callsign_value(to));
}

void put_cost(pmt::pmt_t& metadata, const ::nlc::link::Cost& cost)
{
    put(metadata, "packets", from_size(cost.packets));
    put(metadata, "packet_bytes", from_size(cost.bytes));
    put(metadata, "airtime", pmt::from_double(cost.airtime));
}

Pdu received_pdu(const ::nlc::node::Received& received, const pmt::pmt_t& modem)
{
    pmt::pmt_t metadata =
        with_coding(modem, received.model, received.text.size(), received.frame_bytes);
    put_sender(metadata, received.from);
    put_addressee(metadata, received.to);
    put(metadata, "packets", from_size(received.packets));
    put(metadata, "packet_bytes", from_size(received.packet_bytes));
    put(metadata, "received_id", from_size(received.id));
    return {metadata, received.text};
}

Pdu incomplete_pdu(const ::nlc::node::Incomplete& broadcast)
{
    const std::vector<std::int32_t> missing(broadcast.missing.begin(), broadcast.missing.end());
    Pdu pdu;
    put_sender(pdu.metadata, broadcast.from);
    put(pdu.metadata, "packets", from_size(broadcast.packets));
    put(pdu.metadata, "missing", pmt::init_s32vector(missing.size(), missing));
    return pdu;
}

Pdu status_pdu(Pdu message, const Status& status)
{
    put(message.metadata, "state", pmt::intern(name_of(status.state)));
    put(message.metadata, "tries", from_size(status.tries));
    if (status.state == Status::State::failed)
        put(message.metadata, "error", pmt::intern(status.cause));
    if (status.state == Status::State::delivered) {
        put(message.metadata, "delay", pmt::from_double(status.delay));
        put(message.metadata, "round_trip", pmt::from_double(status.round_trip));
        put_signal(message.metadata, status.signal, "snr_db", "freq_offset");
        put_signal(message.metadata, status.remote, "remote_snr_db", "remote_freq_offset");
    }
    return message;
}

} // namespace gr::nlc
