#include "node/node_impl.h"

namespace nlc::node {

Node::Node(Settings settings, std::function<RadioProfile()> radio)
    : impl_(std::make_unique<Impl>(std::move(settings), std::move(radio)))
{
}

Node::~Node() = default;

const LinkSettings& Node::link_settings() const { return impl_->link_settings(); }

std::uint64_t Node::send(std::string text, std::string_view to)
{
    return impl_->send(std::move(text), to);
}

std::uint64_t Node::send_datagram(Bytes content)
{
    return impl_->send_datagram(std::move(content));
}

Cost Node::estimate(std::string_view text, std::string_view to, const Stop& stop) const
{
    return impl_->estimate(text, to, stop);
}

std::vector<Event> Node::events() { return impl_->events(); }

void Node::set_broadcast_speed(std::optional<Speed> speed)
{
    impl_->set_broadcast_speed(std::move(speed));
}

void Node::sign_off() { impl_->sign_off(); }

void Node::flush() { impl_->flush(); }

std::size_t Node::pending() const { return impl_->pending(); }

PacketNode::PacketNode(Settings settings, std::function<RadioProfile()> radio)
    : Node(std::move(settings), std::move(radio))
{
}

void PacketNode::hear(ByteView packet, Seconds now, std::optional<Signal> signal, const Stop& stop)
{
    impl_->hear(packet, now, std::move(signal), stop);
}

void PacketNode::set_busy(bool busy, Seconds now) { impl_->set_busy(busy, now); }

void PacketNode::set_occupied(bool is_occupied, Seconds now)
{
    impl_->set_occupied(is_occupied, now);
}

std::vector<Transmission> PacketNode::poll(Seconds now, const Stop& stop)
{
    return impl_->poll(now, stop);
}

Seconds PacketNode::next_due() const { return impl_->next_due(); }

void PacketNode::sent(ByteView packet, Seconds now)
{
    impl_->take_report(packet, std::nullopt, now);
}

void PacketNode::refused(ByteView packet, const std::string& cause, Seconds now)
{
    impl_->take_report(packet, cause, now);
}

void PacketNode::refused_all(const std::string& cause, Seconds now)
{
    impl_->abandon_reports(cause, now);
}

void PacketNode::refuse(std::uint64_t id, Seconds now) { impl_->refuse(id, now); }

void PacketNode::confirm(std::uint64_t id, Seconds now) { impl_->confirm(id, now); }

} // namespace nlc::node
