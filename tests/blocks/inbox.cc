#include "blocks/inbox.h"

#include <boost/test/unit_test.hpp>

#include <limits>

namespace nlc::test {
namespace {

/// A port that holds the numbers from 0, and always claims to hold `claimed` of them.
gr::nlc::Inbox inbox_of(long count, std::size_t claimed)
{
    return gr::nlc::Inbox(
        {[claimed] { return claimed; },
         [count, next = 0L]() mutable { return next < count ? pmt::from_long(next++) : nullptr; }});
}

} // namespace

BOOST_AUTO_TEST_CASE(a_wildly_wrong_size_of_the_queue_is_no_overload)
{
    auto inbox = inbox_of(5, std::numeric_limits<std::size_t>::max());
    BOOST_TEST(!inbox.holds_more_than(5));
    BOOST_TEST(!inbox.holds_more_than(5));
    BOOST_TEST(inbox.holds_more_than(4));
}

BOOST_AUTO_TEST_CASE(counted_messages_come_before_those_still_at_the_port)
{
    auto inbox = inbox_of(6, 6);
    BOOST_TEST(inbox.holds_more_than(2));
    for (long number = 0; number < 6; ++number) {
        BOOST_TEST(inbox.has_counted() == (number < 3));
        BOOST_TEST(pmt::to_long(inbox.take()) == number);
    }
    BOOST_TEST(!inbox.take());
}

BOOST_AUTO_TEST_CASE(bytes_are_counted_in_content_and_metadata_and_given_back)
{
    const pmt::pmt_t metadata =
        pmt::dict_add(pmt::make_dict(), pmt::intern("samples"), pmt::make_f32vector(100, 0));
    const pmt::pmt_t message = pmt::cons(metadata, pmt::make_u8vector(600, 0));
    gr::nlc::Inbox inbox(
        {[] { return std::size_t{3}; },
         [message, left = 3]() mutable { return left-- > 0 ? message : nullptr; }});
    BOOST_TEST(inbox.holds_more_bytes_than(2999));
    BOOST_TEST(!inbox.holds_more_bytes_than(3000));
    inbox.take();
    BOOST_TEST(!inbox.holds_more_bytes_than(2000));
}

BOOST_AUTO_TEST_CASE(a_short_backlog_stays_at_the_port)
{
    auto inbox = inbox_of(3, 3);
    BOOST_TEST(!inbox.holds_more_than(3));
    BOOST_TEST(!inbox.has_counted());
}

} // namespace nlc::test
