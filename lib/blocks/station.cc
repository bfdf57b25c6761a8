#include <gnuradio/nlc/station.h>

#include "blocks/alarm.h"
#include "blocks/message_server.h"
#include "blocks/station_metadata.h"
#include "blocks/station_settings.h"
#include "blocks/tx_time.h"

#include <boost/thread/thread.hpp>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>
#include <nlc/text_file.h>

#include <cmath>

namespace gr::nlc {
namespace {

namespace link = ::nlc::link;

const pmt::pmt_t send_port = pmt::intern("send");
const pmt::pmt_t received_port = pmt::intern("received");
const pmt::pmt_t status_port = pmt::intern("status");
const pmt::pmt_t to_radio_port = pmt::intern("to_radio");
const pmt::pmt_t from_radio_port = pmt::intern("from_radio");

/// The time of day at its making, and steady from then on.
class SteadyTimeOfDay {
public:
    link::Seconds now() const { return at_start_ + Duration(Alarm::Clock::now() - start_).count(); }

    /// Nothing for a time that never comes. A far one is brought nearer, lest it overflow.
    std::optional<Alarm::Clock::time_point> point_of(link::Seconds time) const
    {
        constexpr link::Seconds longest_sleep = 3600;
        if (time > 0 && std::isinf(time))
            return std::nullopt;
        const Duration wait(std::clamp(time - now(), 0.0, longest_sleep));
        return Alarm::Clock::now() + std::chrono::ceil<std::chrono::microseconds>(wait);
    }

private:
    using Duration = std::chrono::duration<double>;

    Alarm::Clock::time_point start_ = Alarm::Clock::now();
    link::Seconds at_start_ = Duration(std::chrono::system_clock::now().time_since_epoch()).count();
};

class station_impl final : public station, public port_block {
public:
    station_impl(const std::string& callsign, const options& chosen)
        : gr::block("nlc_station", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          port_block(*this, chosen.max_backlog, send_port, Ending::InLoop::wait),
          memory_path_(chosen.memory), to_(link::checked_callsign(chosen.to)),
          link_(link_settings(callsign, chosen), clock_.now(), read_memory_file(chosen.memory)),
          packets_(inbox_at(from_radio_port))
    {
        if (!memory_path_.empty())
            ::nlc::write_file(memory_path_, link_.memory());
        if (chosen.bit_rate > 0)
            link_.take_turns();
        for (const pmt::pmt_t& port : {received_port, status_port, to_radio_port})
            message_port_register_out(port);
        message_port_register_in(from_radio_port);
        message_port_register_in(busy_port);
        set_msg_handler(from_radio_port, [this](const pmt::pmt_t& packet) {
            packets_.add(packet);
            on_notice();
        });
        set_msg_handler(busy_port, [this](const pmt::pmt_t& message) {
            take_busy(message);
            on_notice();
        });
    }

    std::string callsign() const override { return link_.settings().callsign; }

    bool listening() const override { return link_.settings().listen; }

    std::string to() const override
    {
        const std::lock_guard lock(to_mutex_);
        return to_;
    }

    void set_to(const std::string& to) override
    {
        const std::lock_guard lock(to_mutex_);
        to_ = link::checked_callsign(to);
    }

    std::size_t pending() override { return (empty_p(send_port) ? 0 : 1) + held(); }

    link::Cost estimate(const std::string& text, const std::string& to) const override
    {
        return link_.prepare(text, to).cost;
    }

    bool start() override
    {
        port_block::start();
        if (wiring().is_fed(busy_port))
            link_.take_turns();
        return true;
    }

    bool stop() override
    {
        alarm_.set(std::nullopt);
        return true;
    }

private:
    void on_message(const pmt::pmt_t& message) override
    {
        inbox_.add(message);
        on_notice();
    }

    void on_notice() override
    {
        // Asked first, since a feeder's "done" can overtake its last messages.
        Ending::State state = Ending::State::running;
        do {
            show_load(link_.pending());
            state = ending();
            boost::this_thread::interruption_point();
        } while (serve_some());
        show_load(link_.pending());

        if (state == Ending::State::due && link_.pending() == 0)
            return system_handler(done_notice());
        constexpr link::Seconds loop_poll = 0.05;
        link::Seconds due = link_.next_due();
        if (state == Ending::State::looping)
            due = std::min(due, clock_.now() + loop_poll);
        alarm_.set(clock_.point_of(due));
    }

    /// One message from each port, so that a long queue of text holds up no acknowledgement.
    bool serve_some()
    {
        while (const pmt::pmt_t message = delete_head_nowait(busy_port))
            take_busy(message);
        const pmt::pmt_t packet = packets_.take();
        if (packet)
            hear(packet);
        const pmt::pmt_t text = inbox_.take();
        if (text) {
            show_load(link_.pending() + 1);
            queue(text);
        }
        publish_all(link_.poll(clock_.now()), {});
        return packet || text;
    }

    void take_busy(const pmt::pmt_t& message)
    {
        const pmt::pmt_t value = content_of(message);
        if (pmt::is_bool(value))
            link_.set_busy(pmt::to_bool(value), clock_.now());
        else
            refuse_message(message, "`busy` takes true or false, or a pair that ends in one");
    }

    void hear(const pmt::pmt_t& message)
    {
        if (is_overloaded(packets_))
            return refuse_as_overload(message);
        try {
            const Pdu packet = unpack_pdu(message);
            publish_all(link_.hear(packet.bytes, signal_in(packet.metadata), clock_.now(),
                                   stop_with_flowgraph()),
                        packet);
        } catch (const std::exception& error) {
            refuse_message(message, error.what());
        }
    }

    void queue(const pmt::pmt_t& message)
    {
        Pdu text{metadata_of(message), {}};
        try {
            text = unpack_pdu(message);
            const std::size_t bytes = bytes_held_by(message);
            require_room_for(bytes);
            tx_time_of(text); // It throws on a bad one.
            link::Prepared prepared = link_.prepare(
                text.bytes, addressee_in(text.metadata).value_or(to()), stop_with_flowgraph());
            const link::Cost cost = prepared.cost;
            const bool is_broadcast = prepared.to.empty();
            put_sender(text.metadata, callsign());
            put_addressee(text.metadata, prepared.to);
            put_cost(text.metadata, cost);
            link_.send(std::move(prepared), next_id_);
            count_message(text.bytes.size(), cost.bytes);
            unsettled_.emplace(next_id_++, Unsettled{std::move(text), bytes, is_broadcast});
            unsettled_bytes_ += bytes;
        } catch (const std::exception& error) {
            refuse_message(message, error.what());
            link::Status failed;
            failed.state = link::Status::State::failed;
            failed.cause = error.what();
            message_port_pub(status_port, pack_pdu(status_pdu(text, failed, pmt::make_dict())));
        }
    }

    void require_room_for(std::size_t bytes)
    {
        if (unsettled_.size() >= max_backlog() || unsettled_bytes_ + bytes > max_backlog_bytes_ ||
            is_overloaded(inbox_))
            throw ::nlc::InputError(overload_cause());
    }

    /// `heard` is the packet that brought the events about, if one did.
    void publish_all(const link::Events& events, const Pdu& heard)
    {
        for (const link::Event& event : events)
            std::visit([&](const auto& happened) { publish(happened, heard); }, event);
    }

    void publish(const link::Transmission& transmission, const Pdu&)
    {
        Pdu packet{pmt::make_dict(), transmission.packet};
        if (transmission.begins)
            if (const pmt::pmt_t time = tx_time_of(unsettled_.at(*transmission.begins).text))
                packet.metadata = pmt::dict_add(packet.metadata, tx_time_key, time);
        message_port_pub(to_radio_port, pack_pdu(packet));
    }

    void publish(const link::Received& received, const Pdu& heard)
    {
        count_message(received.packet_bytes, received.text.size());
        message_port_pub(received_port, pack_pdu(received_pdu(received, heard.metadata)));
        // Between showing and confirming, so that a crash can repeat a message but not lose it.
        if (!memory_path_.empty())
            ::nlc::write_file(memory_path_, link_.memory());
    }

    void publish(const link::Unreadable& unreadable, Pdu heard)
    {
        put_sender(heard.metadata, unreadable.from);
        refuse_message(pack_pdu(heard), unreadable.cause);
    }

    void publish(const link::Status& status, const Pdu& heard)
    {
        const Unsettled& message = unsettled_.at(status.id);
        message_port_pub(status_port, pack_pdu(status_pdu(message.text, status, heard.metadata)));
        if (message.is_broadcast || status.state != link::Status::State::sent) {
            unsettled_bytes_ -= message.bytes;
            unsettled_.erase(status.id);
        }
    }

    struct Unsettled {
        Pdu text;
        std::size_t bytes;
        bool is_broadcast;
    };

    const std::string memory_path_;
    mutable std::mutex to_mutex_;
    std::string to_;
    SteadyTimeOfDay clock_;
    link::Station link_;
    Inbox packets_;
    std::map<std::uint64_t, Unsettled> unsettled_;
    std::size_t unsettled_bytes_ = 0;
    std::uint64_t next_id_ = 0;
    Alarm alarm_{[this] { wake(); }};
};

} // namespace

station::sptr station::make(const std::string& callsign, const options& chosen)
{
    return gnuradio::make_block_sptr<station_impl>(callsign, chosen);
}

} // namespace gr::nlc
