#include "node/node_impl.h"

#include "node/adaptation.h"
#include <nlc/text_file.h>

#include <algorithm>
#include <filesystem>

namespace nlc::node {
namespace {

/// A program that does not read its events, or confirm its messages, cannot keep them either.
constexpr std::size_t max_waiting_events = 10'000;
constexpr std::size_t max_unconfirmed = 10'000;

Bytes read_memory_file(const std::string& path)
{
    constexpr std::size_t more_than_full_tables = 1 << 20;
    std::error_code ignored;
    if (path == "-" || std::filesystem::is_other(path, ignored))
        throw InputError("the station's memory must be a regular file");
    return std::filesystem::exists(path, ignored) ? read_file(path, more_than_full_tables) : "";
}

} // namespace

Node::Impl::Impl(Settings settings, std::function<RadioProfile()> radio)
    : radio_(narrowed(std::move(radio), settings.adaptation)),
      memory_file_(std::move(settings.memory_file)), auto_confirm_(settings.auto_confirm),
      waits_for_others_(settings.adaptation.is_on && settings.adaptation.waits_for_others),
      text_(std::move(settings.link), std::move(settings.coding), radio_(),
            read_memory_file(memory_file_))
{
    write_memory();
}

Seconds Node::Impl::advance_to(Seconds now)
{
    constexpr Seconds furthest_time = 1e12;
    if (!(std::abs(now) < furthest_time))
        throw InputError("now must be a number of seconds since 1970");
    link_.set_radio(radio_(), link_events_);
    // One tick early, so that the first poll can send.
    if (!link_time_)
        link_.start(now - 1 / link::numbers_per_second);
    else if (now + clock_offset_ < *link_time_)
        clock_offset_ = *link_time_ - now;
    return link_time_.emplace(now + clock_offset_);
}

std::uint64_t Node::Impl::send(std::string text, std::string_view to)
{
    std::string addressee = link_.checked_addressee(to);
    text_.writer().require_within_limit(text);
    link_.send(
        {last_sent_id_ + 1, addressee, [this, addressee, text = std::move(text)](const Stop& stop) {
             return text_.writer().next_payload(text, addressee, stop);
         }});
    return ++last_sent_id_;
}

std::uint64_t Node::Impl::send_datagram(Bytes content)
{
    std::string to_all = link_.checked_addressee({});
    if (content.empty())
        throw InputError("a datagram cannot be empty");
    link::Payload payload{std::move(content)};
    payload.is_datagram = true;
    link_.send({last_sent_id_ + 1, std::move(to_all),
                [payload = std::move(payload)](const Stop&) { return payload; }});
    return ++last_sent_id_;
}

void Node::Impl::set_broadcast_speed(std::optional<Speed> speed)
{
    link_.set_radio(radio_(), link_events_);
    link_.set_broadcast_speed(std::move(speed));
}

Cost Node::Impl::estimate(std::string_view text, std::string_view to, const Stop& stop) const
{
    const std::string addressee = link_.checked_addressee(to);
    return link::cost_of(link_.settings(), radio_(),
                         FrameWriter::payload_of(text_.writer().frame_of(text, stop), text.size()),
                         addressee);
}

void Node::Impl::hear(ByteView packet, Seconds now, std::optional<Signal> signal, const Stop& stop)
{
    now = advance_to(now);
    if (signal && signal->speed && !is_possible(*signal->speed, packet.size()))
        signal->speed.reset();
    if (events_.size() >= max_waiting_events) {
        // Replies still count. A message is not held, so its sender tries again or is told.
        link_.hear(packet, signal, now, link_events_, true);
        return sort_link_events();
    }
    std::optional<Arrival> arrival = text_.hear(packet, signal, now, stop, link_events_);
    sort_link_events();
    if (!arrival)
        return;
    const auto held = arrival->delivery
                          ? std::make_shared<const Held>(
                                Held{std::move(*arrival->delivery), now, arrival->unreadable})
                          : nullptr;
    for (link::Received& message : arrival->messages) {
        events_.emplace_back(Received{std::move(message), ++last_received_id_, signal});
        if (held)
            unconfirmed_.emplace(last_received_id_, held);
    }
    if (unconfirmed_.size() > max_unconfirmed)
        forget(unconfirmed_.begin()->first);
}

/// A batch goes whole, or its later messages would confirm the earlier.
void Node::Impl::forget(std::uint64_t id)
{
    const std::shared_ptr<const Held> held = unconfirmed_.at(id);
    for (auto entry = unconfirmed_.begin(); entry != unconfirmed_.end() && held.use_count() > 1;)
        entry = entry->second == held ? unconfirmed_.erase(entry) : std::next(entry);
}

void Node::Impl::refuse(std::uint64_t id, Seconds now)
{
    advance_to(now);
    if (const auto found = unconfirmed_.find(id); found != unconfirmed_.end()) {
        link_.accept(found->second->delivery, found->second->heard_at, link::Nak().messages);
        forget(id);
    }
}

void Node::Impl::accept(const Held& held)
{
    link_.accept(held.delivery, held.heard_at, held.unreadable, [this] { write_memory(); });
}

void Node::Impl::confirm(std::uint64_t id, Seconds now)
{
    advance_to(now);
    const auto found = unconfirmed_.find(id);
    if (found == unconfirmed_.end())
        return;
    if (found->second.use_count() == 1)
        accept(*found->second);
    unconfirmed_.erase(found);
}

void Node::Impl::confirm_all()
{
    for (; !unconfirmed_.empty(); unconfirmed_.erase(unconfirmed_.begin()))
        if (const auto& held = unconfirmed_.begin()->second; held.use_count() == 1)
            try_to_store([&] { accept(*held); });
}

std::vector<Transmission> Node::Impl::poll(Seconds now, const Stop& stop)
{
    now = advance_to(now);
    if (auto_confirm_)
        confirm_all();
    link_.poll(now, stop, link_events_);
    sort_link_events();
    // With its number on the disk, a message cannot be taken for a later boot's.
    if (std::any_of(transmissions_.begin(), transmissions_.end(),
                    [](const Transmission& one) { return one.begins.has_value(); }))
        try_to_store([this] { write_memory(); });
    return std::exchange(transmissions_, {});
}

Seconds Node::Impl::next_due() const
{
    const bool has_work = !transmissions_.empty() || !link_events_.empty() ||
                          (auto_confirm_ && !unconfirmed_.empty());
    return has_work ? -link::never : link_.next_due() - clock_offset_;
}

std::size_t Node::Impl::pending() const
{
    const auto needs_reply = [this](const auto& entry) {
        return !link_.settings().listen && !entry.second->delivery.message.to.empty();
    };
    return link_.pending() +
           (auto_confirm_ ? std::count_if(unconfirmed_.begin(), unconfirmed_.end(), needs_reply)
                          : 0);
}

void Node::Impl::take_report(ByteView packet, const std::optional<std::string>& refusal,
                             Seconds now)
{
    link_.take_report(packet, refusal, advance_to(now), link_events_);
    sort_link_events();
}

void Node::Impl::abandon_reports(const std::string& cause, Seconds now)
{
    link_.abandon_reports(cause, advance_to(now), link_events_);
    sort_link_events();
}

std::vector<Event> Node::Impl::events()
{
    sort_link_events();
    return std::exchange(events_, {});
}

void Node::Impl::sort_link_events()
{
    const auto sort = [this](auto& event) {
        if constexpr (std::is_same_v<decltype(event), Status&>)
            text_.writer().note(event);
        if constexpr (std::is_same_v<decltype(event), Transmission&>)
            transmissions_.push_back(std::move(event));
        else
            events_.emplace_back(std::move(event));
    };
    for (link::LinkEvent& event : std::exchange(link_events_, {}))
        std::visit(sort, event);
}

void Node::Impl::write_memory() const
{
    if (!memory_file_.empty())
        write_file(memory_file_, link_.memory());
}

void Node::Impl::try_to_store(const std::function<void()>& step)
{
    try {
        step();
    } catch (const InputError& error) {
        events_.emplace_back(StorageFailure{error.what()});
    }
}

} // namespace nlc::node
