#include "blocks/messages.h"

#include <nlc/error.h>

#include <optional>

namespace gr::nlc {
namespace {

const pmt::pmt_t cause_key = pmt::intern("error");

pmt::pmt_t byte_vector(::nlc::ByteView bytes)
{
    return pmt::init_u8vector(bytes.size(), reinterpret_cast<const std::uint8_t*>(bytes.data()));
}

std::optional<::nlc::Bytes> bytes_of(const pmt::pmt_t& value)
{
    if (pmt::is_symbol(value))
        return pmt::symbol_to_string(value);
    if (!pmt::is_u8vector(value) && !pmt::is_s8vector(value))
        return std::nullopt;
    std::size_t size = 0;
    const auto* bytes = static_cast<const char*>(pmt::uniform_vector_elements(value, size));
    return ::nlc::Bytes(bytes, bytes + size);
}

/// pmt::is_dict looks at the first pair only, and the dictionary functions throw on the rest.
bool is_dictionary(pmt::pmt_t value)
{
    for (; pmt::is_pair(value); value = pmt::cdr(value))
        if (!pmt::is_pair(pmt::car(value)))
            return false;
    return pmt::is_null(value);
}

std::size_t vector_bytes(const pmt::pmt_t& value)
{
    std::size_t bytes = 0;
    if (pmt::is_uniform_vector(value))
        pmt::uniform_vector_elements(value, bytes);
    return bytes;
}

} // namespace

pmt::pmt_t metadata_of(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return pmt::make_dict();
    // The Qt edit box sends (key . text).
    const pmt::pmt_t head = pmt::car(message);
    return is_dictionary(head) ? head : pmt::dict_add(pmt::make_dict(), pmt::intern("key"), head);
}

pmt::pmt_t content_of(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) ? pmt::cdr(message) : message;
}

void put(pmt::pmt_t& metadata, const char* key, const pmt::pmt_t& value)
{
    metadata = pmt::dict_add(metadata, pmt::intern(key), value);
}

const pmt::pmt_t& done_notice()
{
    static const pmt::pmt_t notice = pmt::cons(pmt::intern("done"), pmt::from_long(1));
    return notice;
}

Pdu unpack_pdu(const pmt::pmt_t& message)
{
    auto bytes = bytes_of(content_of(message));
    if (!bytes)
        throw ::nlc::InputError("the message is not a PDU of bytes, a symbol, or a pair with one");
    pmt::pmt_t metadata = metadata_of(message);
    if (pmt::is_symbol(pmt::dict_ref(metadata, cause_key, pmt::PMT_NIL)))
        metadata = pmt::dict_delete(metadata, cause_key);
    return {metadata, std::move(*bytes)};
}

pmt::pmt_t pack_pdu(const Pdu& pdu) { return pmt::cons(pdu.metadata, byte_vector(pdu.bytes)); }

std::size_t bytes_held_by(const pmt::pmt_t& message)
{
    std::size_t bytes = vector_bytes(content_of(message));
    for (pmt::pmt_t rest = metadata_of(message); pmt::is_pair(rest); rest = pmt::cdr(rest))
        bytes += vector_bytes(pmt::cdar(rest));
    return bytes;
}

void refuse(gr::block& block, counters& counted, const pmt::pmt_t& original,
            const std::string& cause)
{
    counted.count_error();
    const pmt::pmt_t metadata = pmt::dict_add(metadata_of(original), cause_key, pmt::intern(cause));
    // With nothing on the port, the log tells: of the 1st, 2nd, 4th... error, so as not to flood.
    const std::uint64_t count = counted.errors();
    if ((count & (count - 1)) == 0 && pmt::is_null(block.message_subscribers(error_port)))
        gr::logger(block.alias()).warn("refused message number {}: {}", count, cause);
    block.message_port_pub(error_port, pmt::cons(metadata, content_of(original)));
}

std::string cause_of(const pmt::pmt_t& message)
{
    const pmt::pmt_t cause = pmt::dict_ref(metadata_of(message), cause_key, pmt::PMT_NIL);
    return pmt::is_symbol(cause) ? pmt::symbol_to_string(cause) : "";
}

} // namespace gr::nlc
