#include <nlc/station.h>

#include "node/text_link.h"

namespace nlc::link {
namespace {

LinkSettings link_settings_of(const Settings& settings)
{
    return {settings.callsign,
            settings.listen,
            settings.seal,
            {settings.mtu, settings.retries, settings.ack_timeout},
            {settings.duty_cycle, settings.duty_window},
            settings.seed};
}

node::Coding coding_of(const Settings& settings)
{
    if (settings.models.empty())
        throw InputError("a station needs a model");
    return {settings.models, settings.max_text, settings.old_chat};
}

RadioProfile profile_of(const Settings& settings)
{
    RadioProfile profile{settings.airtime, settings.sense_time, settings.turnaround};
    profile.speeds = settings.speeds;
    return profile;
}

void add(Events& events, Event event) { events.push_back(std::move(event)); }
void add(Events&, const Attempt&) {}

void add(Events& events, const Incomplete& lost)
{
    events.emplace_back(Unreadable{lost.from, Incomplete::cause});
}

void add(Events& events, const Datagram&)
{
    events.emplace_back(Unreadable{"", "packet is a datagram, and not text"});
}

Events events_of(LinkEvents link_events)
{
    Events events;
    for (LinkEvent& event : link_events)
        std::visit([&](auto& one) { add(events, std::move(one)); }, event);
    return events;
}

} // namespace

struct Station::Impl {
    Impl(Settings given, Seconds now, ByteView memory)
        : settings(std::move(given)),
          text(link_settings_of(settings), coding_of(settings), profile_of(settings), memory)
    {
        settings.callsign = link.settings().callsign;
        settings.listen = link.settings().listen;
        link.start(now);
    }

    Settings settings;
    node::TextLink text;
    Link& link = text.link();
};

Station::Station(Settings settings, Seconds now, ByteView memory)
    : impl_(std::make_unique<Impl>(std::move(settings), now, memory))
{
}

Station::~Station() = default;

const Settings& Station::settings() const { return impl_->settings; }

Prepared Station::prepare(std::string_view text, std::string_view to, const Stop& stop) const
{
    Prepared message;
    message.to = impl_->link.checked_addressee(to);
    message.frame = impl_->text.writer().frame_of(text, stop);
    message.text_bytes = text.size();
    message.cost = cost_of(impl_->link.settings(), profile_of(impl_->settings),
                           node::FrameWriter::payload_of(message.frame, text.size()), message.to);
    return message;
}

void Station::send(Prepared message, std::uint64_t id)
{
    Payload payload = node::FrameWriter::payload_of(std::move(message.frame), message.text_bytes);
    impl_->link.send({id, impl_->link.checked_addressee(message.to),
                      [payload = std::move(payload)](const Stop&) { return payload; }});
}

Events Station::hear(ByteView packet, const std::optional<Signal>& signal, Seconds now,
                     const Stop& stop)
{
    LinkEvents link_events;
    std::optional<node::Arrival> arrival = impl_->text.hear(packet, signal, now, stop, link_events);
    Events events = events_of(std::move(link_events));
    if (arrival) {
        if (arrival->delivery)
            impl_->link.accept(*arrival->delivery, now, arrival->unreadable);
        for (Received& message : arrival->messages)
            events.emplace_back(std::move(message));
    }
    return events;
}

void Station::take_turns()
{
    RadioProfile profile = profile_of(impl_->settings);
    profile.carrier_sense = true;
    LinkEvents none;
    impl_->link.set_radio(std::move(profile), none);
}

void Station::set_busy(bool busy, Seconds now) { impl_->link.set_busy(busy, now); }

Events Station::poll(Seconds now)
{
    LinkEvents events;
    impl_->link.poll(now, {}, events);
    return events_of(std::move(events));
}

Seconds Station::next_due() const { return impl_->link.next_due(); }

std::size_t Station::pending() const { return impl_->link.pending(); }

Bytes Station::memory() const { return impl_->link.memory(); }

} // namespace nlc::link
