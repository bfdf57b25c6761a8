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

void put_speed(pmt::pmt_t& metadata, const std::optional<::nlc::link::Speed>& speed,
               const char* mode_key, const char* rate_key)
{
    if (!speed)
        return;
    put(metadata, mode_key, pmt::intern(speed->mode));
    put(metadata, rate_key, pmt::from_double(speed->symbol_rate));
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
    const std::optional<double> snr_db = number_at(metadata, "snr_db");
    if (!snr_db)
        return std::nullopt;
    ::nlc::link::Signal signal{*snr_db, number_at(metadata, "freq_offset")};
    const pmt::pmt_t mode = value_at(metadata, "mode"), is_fading = value_at(metadata, "is_fading");
    if (const auto symbol_rate = number_at(metadata, "symbol_rate");
        symbol_rate && mode && pmt::is_symbol(mode))
        signal.speed = {pmt::symbol_to_string(mode), *symbol_rate};
    signal.is_fading = is_fading && pmt::is_true(is_fading);
    signal.frequency_hz = number_at(metadata, "frequency");
    return signal;
}

Pdu transmission_pdu(const ::nlc::node::Transmission& transmission)
{
    Pdu pdu{pmt::make_dict(), transmission.packet};
    put_speed(pdu.metadata, transmission.speed, "tx_mode", "tx_symbol_rate");
    if (transmission.frequency_hz)
        put(pdu.metadata, "tx_frequency", pmt::from_double(*transmission.frequency_hz));
    if (transmission.may_move)
        put(pdu.metadata, "tx_may_move", pmt::PMT_T);
    return pdu;
}

::nlc::link::Speed tx_speed_in(const pmt::pmt_t& metadata, ::nlc::link::Speed usual)
{
    const pmt::pmt_t mode = value_at(metadata, "tx_mode");
    const std::optional<double> symbol_rate = number_at(metadata, "tx_symbol_rate");
    if ((mode && !pmt::is_symbol(mode)) || (!symbol_rate && value_at(metadata, "tx_symbol_rate")))
        throw ::nlc::InputError(
            "the metadata `tx_mode` must be a symbol, and `tx_symbol_rate` a number");
    return {mode ? pmt::symbol_to_string(mode) : std::move(usual.mode),
            symbol_rate.value_or(usual.symbol_rate)};
}

Pdu attempt_pdu(Pdu message, const ::nlc::node::Attempt& attempt)
{
    put_addressee(message.metadata, attempt.to);
    put(message.metadata, "tries", from_size(attempt.tries));
    put(message.metadata, "is_repeat", pmt::from_bool(attempt.is_repeat));
    put(message.metadata, "done", pmt::from_double(attempt.done));
    put_speed(message.metadata, attempt.speed, "mode", "symbol_rate");
    return message;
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
    put_speed(message.metadata, status.speed, "mode", "symbol_rate");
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
