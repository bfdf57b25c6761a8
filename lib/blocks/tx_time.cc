#include "blocks/tx_time.h"

#include <nlc/error.h>

#include <cmath>
#include <cstdint>

namespace gr::nlc {
namespace {

double seconds_in(const pmt::pmt_t& number)
{
    // Whole numbers up to here are exact as doubles.
    constexpr double most_seconds = 0x1p53;
    double seconds = -1;
    if (pmt::is_uint64(number))
        seconds = static_cast<double>(pmt::to_uint64(number));
    else if (pmt::is_integer(number) || pmt::is_real(number))
        seconds = pmt::to_double(number);
    if (!(seconds >= 0 && seconds <= most_seconds))
        throw ::nlc::InputError(
            "tx_time must be (whole seconds, fraction) or a number of seconds, and not negative");
    return seconds;
}

pmt::pmt_t time_tuple(double first, double second)
{
    const double whole = std::floor(first) + std::floor(second);
    const double fraction = std::fmod(first, 1) + std::fmod(second, 1);
    return pmt::make_tuple(
        pmt::from_uint64(static_cast<std::uint64_t>(whole + std::floor(fraction))),
        pmt::from_double(std::fmod(fraction, 1)));
}

} // namespace

pmt::pmt_t tx_time_of(const Pdu& pdu)
{
    if (!pmt::dict_has_key(pdu.metadata, tx_time_key))
        return nullptr;
    const pmt::pmt_t time = pmt::dict_ref(pdu.metadata, tx_time_key, pmt::PMT_NIL);
    if (pmt::is_tuple(time) && pmt::length(time) == 2)
        return time_tuple(seconds_in(pmt::tuple_ref(time, 0)), seconds_in(pmt::tuple_ref(time, 1)));
    if (pmt::is_pair(time))
        return time_tuple(seconds_in(pmt::car(time)), seconds_in(pmt::cdr(time)));
    return time_tuple(seconds_in(time), 0);
}

} // namespace gr::nlc
