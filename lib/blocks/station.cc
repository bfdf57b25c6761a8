#include <gnuradio/nlc/station.h>

#include "blocks/message_server.h"
#include "blocks/station_clock.h"
#include "blocks/station_metadata.h"
#include "blocks/station_radio.h"
#include "blocks/tx_time.h"

#include <boost/thread/thread.hpp>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>

namespace gr::nlc {
namespace {

namespace node = ::nlc::node;

const pmt::pmt_t send_port = pmt::intern("send");
const pmt::pmt_t confirm_port = pmt::intern("confirm");
const pmt::pmt_t datagram_in_port = pmt::intern("send_datagram");
const pmt::pmt_t datagram_out_port = pmt::intern("datagram");
const pmt::pmt_t received_port = pmt::intern("received");
const pmt::pmt_t status_port = pmt::intern("status");
const pmt::pmt_t attempt_port = pmt::intern("attempt");

node::Settings node_settings(const std::string& callsign, const station::options& options)
{
    node::Settings settings{{callsign, options.listen, options.seal}};
    settings.link.arq = {options.mtu, options.retries, options.ack_timeout};
    settings.link.duty = {options.duty_cycle, options.duty_window};
    settings.coding = {{::nlc::load_model(options.model)}, options.max_text, options.old_chat};
    for (const std::string& name : options.more_models)
        settings.coding.models.push_back(::nlc::load_model(name));
    settings.coding.context = options.context;
    settings.memory_file = options.memory;
    settings.auto_confirm = false;
    settings.link.morse_id = options.morse_id;
    settings.adaptation.waits_for_others = options.wait_for_others;
    settings.adaptation.is_on = options.adaptive;
    if (options.bandwidth != 0)
        settings.adaptation.bandwidth = options.bandwidth;
    return settings;
}

node::Status failure_by(const std::exception& error)
{
    node::Status failed;
    failed.state = node::Status::State::failed;
    failed.cause = error.what();
    return failed;
}

class station_impl final : public station, public port_block {
public:
    station_impl(const std::string& callsign, const options& chosen)
        : gr::block("nlc_station", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          port_block(*this, chosen.max_backlog, send_port, Ending::InLoop::wait),
          to_(::nlc::link::checked_callsign(chosen.to)), radio_(chosen, [this] { wake(); }),
          node_(node_settings(callsign, chosen), [this] { return radio_.profile(); }),
          packets_(inbox_at(from_radio_port)), adapts_(chosen.adaptive)
    {
        for (const pmt::pmt_t& port :
             {received_port, status_port, attempt_port, to_radio_port, datagram_out_port})
            message_port_register_out(port);
        serve_port(from_radio_port, [this](const pmt::pmt_t& packet) { packets_.add(packet); });
        serve_port(busy_port, [this](const pmt::pmt_t& message) { take_busy(message); });
        serve_port(confirm_port, [this](const pmt::pmt_t& message) { confirm(message); });
        serve_port(datagram_in_port,
                   [this](const pmt::pmt_t& message) { queue_datagram(message); });
    }

    std::string callsign() const override { return node_.link_settings().callsign; }

    bool listening() const override { return node_.link_settings().listen; }

    std::string to() const override
    {
        const std::lock_guard lock(settings_mutex_);
        return to_;
    }

    void set_to(const std::string& to) override
    {
        const std::lock_guard lock(settings_mutex_);
        to_ = ::nlc::link::checked_callsign(to);
    }

    void set_broadcast_speed(const std::string& mode, double symbol_rate) override
    {
        if (!adapts_)
            throw ::nlc::InputError("only a station that adapts has a broadcast speed of its own");
        if (!mode.empty())
            ::nlc::modem::airtime(1, mode, symbol_rate); // It throws on a bad one.
        {
            const std::lock_guard lock(settings_mutex_);
            new_broadcast_speed_ = {mode, symbol_rate};
        }
        wake();
    }

    std::size_t pending() override { return (empty_p(send_port) ? 0 : 1) + held(); }

    node::Cost estimate(const std::string& text, const std::string& to) const override
    {
        return node_.estimate(text, to);
    }

    bool start() override
    {
        port_block::start();
        awaits_confirm_ = !wiring().feeders_of(confirm_port).empty();
        if (radio_.find_in(wiring()) && node_.pending() > 0)
            node_.refused_all("the radio was disconnected", clock_.now());
        return true;
    }

    bool stop() override
    {
        alarm_.set(std::nullopt);
        return true;
    }

private:
    void serve_port(const pmt::pmt_t& port, const std::function<void(const pmt::pmt_t&)>& take)
    {
        message_port_register_in(port);
        set_msg_handler(port, [this, take](const pmt::pmt_t& message) {
            take(message);
            on_notice();
        });
    }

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
            show_load(node_.pending());
            state = ending();
            boost::this_thread::interruption_point();
        } while (serve_some());
        show_load(node_.pending());

        if (state == Ending::State::due && node_.pending() == 0)
            node_.sign_off();
        if (state == Ending::State::due && node_.pending() == 0) {
            node_.flush();
            publish_events({});
            return system_handler(done_notice());
        }
        constexpr node::Seconds loop_poll = 0.05, radio_poll = 1;
        node::Seconds due = node_.next_due();
        if (state == Ending::State::looping)
            due = std::min(due, clock_.now() + loop_poll);
        else if (radio_.needs_watching() && node_.pending() > 0)
            due = std::min(due, clock_.now() + radio_poll);
        alarm_.set(clock_.point_of(due));
    }

    /// One message from each port, so that a long queue of text holds up no acknowledgement.
    bool serve_some()
    {
        take_reports();
        apply_broadcast_speed();
        while (const pmt::pmt_t message = delete_head_nowait(busy_port))
            take_busy(message);
        while (const pmt::pmt_t message = delete_head_nowait(confirm_port))
            confirm(message);
        while (const pmt::pmt_t message = delete_head_nowait(datagram_in_port))
            queue_datagram(message);
        const pmt::pmt_t packet = packets_.take();
        if (packet)
            hear(packet);
        const pmt::pmt_t text = inbox_.take();
        if (text) {
            show_load(node_.pending() + 1);
            queue(text);
        }
        poll();
        return packet || text;
    }

    /// Here, since only this block's thread may use the node, and only now is its radio known.
    void apply_broadcast_speed()
    {
        std::unique_lock lock(settings_mutex_);
        const std::optional<node::Speed> speed = std::exchange(new_broadcast_speed_, std::nullopt);
        lock.unlock();
        try {
            if (speed)
                node_.set_broadcast_speed(speed->mode.empty() ? std::nullopt : speed);
        } catch (const ::nlc::InputError& error) {
            refuse_message(pack_pdu({}), error.what());
        }
    }

    void take_reports()
    {
        // Asked first, since the radio's last reports come before its end.
        const bool has_ended = radio_.has_ended();
        for (const auto& [packet, refusal] : radio_.take_reports()) {
            if (refusal)
                node_.refused(packet, *refusal, clock_.now());
            else
                node_.sent(packet, clock_.now());
        }
        node_.set_occupied(radio_.is_occupied(), clock_.now());
        if (has_ended)
            node_.refused_all("the radio has ended", clock_.now());
        publish_events({});
    }

    void take_busy(const pmt::pmt_t& message)
    {
        const pmt::pmt_t value = content_of(message);
        if (!pmt::is_bool(value))
            refuse_message(message, "`busy` takes true or false, or a pair that ends in one");
        else if (!radio_.ignores_busy())
            node_.set_busy(pmt::to_bool(value), clock_.now());
    }

    void confirm(const pmt::pmt_t& message)
    {
        try {
            node_.confirm(received_id_in(metadata_of(message)), clock_.now());
        } catch (const ::nlc::InputError& error) {
            refuse_message(message, error.what());
        }
    }

    void hear(const pmt::pmt_t& message)
    {
        if (is_overloaded(packets_))
            return refuse_as_overload(message);
        try {
            const Pdu packet = unpack_pdu(message);
            node_.hear(packet.bytes, clock_.now(), signal_in(packet.metadata),
                       stop_with_flowgraph());
            publish_events(packet);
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
            if (tx_time_of(text) && adapts_) // It throws on a bad one.
                throw ::nlc::InputError(
                    "a station that adapts chooses its own times; leave out tx_time");
            const std::uint64_t id =
                node_.send(text.bytes, addressee_in(text.metadata).value_or(to()));
            count_message(text.bytes.size(), 0);
            unsettled_.emplace(id, Unsettled{std::move(text), bytes});
            unsettled_bytes_ += bytes;
        } catch (const std::exception& error) {
            refuse_message(message, error.what());
            message_port_pub(status_port, pack_pdu(status_pdu(text, failure_by(error))));
        }
    }

    void queue_datagram(const pmt::pmt_t& message)
    {
        const Pdu described{metadata_of(message), {}};
        try {
            const std::size_t bytes = bytes_held_by(message);
            require_room_for(bytes);
            tx_time_of(described); // It throws on a bad one.
            const std::uint64_t id = node_.send_datagram(unpack_pdu(message).bytes);
            unsettled_.emplace(id, Unsettled{described, bytes}).first->second.is_datagram = true;
            unsettled_bytes_ += bytes;
        } catch (const std::exception& error) {
            message_port_pub(datagram_out_port, pack_pdu(status_pdu(described, failure_by(error))));
        }
    }

    void require_room_for(std::size_t bytes)
    {
        if (unsettled_.size() >= max_backlog() || unsettled_bytes_ + bytes > max_backlog_bytes_ ||
            is_overloaded(inbox_))
            throw ::nlc::InputError(overload_cause());
    }

    void poll()
    {
        try {
            for (const node::Transmission& transmission :
                 node_.poll(clock_.now(), stop_with_flowgraph()))
                publish(transmission);
        } catch (const ::nlc::Stopped&) {
            wake(); // The message is coded anew after the next start.
        }
        publish_events({});
    }

    void publish(const node::Transmission& transmission)
    {
        Pdu packet = transmission_pdu(transmission);
        if (transmission.begins)
            if (const pmt::pmt_t time = tx_time_of(unsettled_.at(*transmission.begins).text))
                packet.metadata = pmt::dict_add(packet.metadata, tx_time_key, time);
        message_port_pub(to_radio_port, pack_pdu(packet));
    }

    /// `heard` is the packet that brought them about, if one did.
    void publish_events(const Pdu& heard)
    {
        for (const node::Event& event : node_.events())
            std::visit([&](const auto& happened) { publish(happened, heard); }, event);
    }

    void publish(const node::Received& received, const Pdu& heard)
    {
        count_message(received.packet_bytes, received.text.size());
        const pmt::pmt_t message = pack_pdu(received_pdu(received, heard.metadata));
        message_port_pub(received_port, message);
        // After showing, so that a crash can repeat a message but not lose it.
        if (!awaits_confirm_)
            confirm(message);
    }

    void publish(const node::Unreadable& unreadable, Pdu heard)
    {
        put_sender(heard.metadata, unreadable.from);
        refuse_message(pack_pdu(heard), unreadable.cause);
    }

    void publish(const node::Incomplete& broadcast, const Pdu&)
    {
        refuse_message(pack_pdu(incomplete_pdu(broadcast)), node::Incomplete::cause);
    }

    void publish(const node::Attempt& attempt, const Pdu&)
    {
        if (const Unsettled& message = unsettled_.at(attempt.id); !message.is_datagram)
            message_port_pub(attempt_port, pack_pdu(attempt_pdu(message.text, attempt)));
    }

    void publish(const node::StorageFailure& failure, const Pdu&)
    {
        refuse_message(pack_pdu({}), failure.cause);
    }

    void publish(const node::Datagram& datagram, const Pdu& heard)
    {
        message_port_pub(datagram_out_port, pack_pdu({heard.metadata, datagram.content}));
    }

    void publish(const node::Status& status, const Pdu&)
    {
        const Unsettled& message = unsettled_.at(status.id);
        if (message.is_datagram)
            message_port_pub(datagram_out_port, pack_pdu(status_pdu(message.text, status)));
        else
            publish_text_status(status);
        if (status.is_final()) {
            unsettled_bytes_ -= message.bytes;
            unsettled_.erase(status.id);
        }
    }

    void publish_text_status(const node::Status& status)
    {
        Unsettled& message = unsettled_.at(status.id);
        if (!std::exchange(message.has_status, true))
            count_more_bytes_out(status.cost.bytes);
        if (status.tries == 0)
            refuse_message(pack_pdu(message.text), status.cause);
        Pdu described = message.text;
        put_sender(described.metadata, callsign());
        put_addressee(described.metadata, status.to);
        put_cost(described.metadata, status.cost);
        message_port_pub(status_port, pack_pdu(status_pdu(std::move(described), status)));
    }

    struct Unsettled {
        Pdu text;
        std::size_t bytes;
        bool has_status = false;
        bool is_datagram = false;
    };

    mutable std::mutex settings_mutex_;
    std::string to_;
    std::optional<node::Speed> new_broadcast_speed_;
    StationClock clock_;
    StationRadio radio_;
    node::PacketNode node_;
    Inbox packets_;
    const bool adapts_;
    bool awaits_confirm_ = false;
    std::map<std::uint64_t, Unsettled> unsettled_;
    std::size_t unsettled_bytes_ = 0;
    Alarm alarm_{[this] { wake(); }};
};

} // namespace

station::sptr station::make(const std::string& callsign, const options& chosen)
{
    return gnuradio::make_block_sptr<station_impl>(callsign, chosen);
}

} // namespace gr::nlc
