#include "link/receiver.h"

#include <nlc/error.h>

namespace nlc::link {
namespace {

constexpr std::size_t max_reassemblies = 64;

/// A copy after a longer gap than this, and a few exchanges, may be from a sender that has booted.
constexpr Seconds shortest_boot = 10;
constexpr double exchanges_in_usual_gap = 4;

/// A broadcast's sender lets others have a turn now and then, and a repeater may delay a fragment.
constexpr double broadcast_slowdown = 2;
constexpr Seconds broadcast_patience = 15;

std::optional<Delivery> checked(Delivery delivery, LinkEvents& events)
{
    if (check_of_payload(delivery.message.content) == delivery.message.check)
        return delivery;
    events.emplace_back(Unreadable{delivery.message.from, "a message's parts fail their check"});
    return std::nullopt;
}

} // namespace

Receiver::Receiver(LinkState& link, ReplyQueue& replies, HeaderContexts& contexts)
    : timing_(link.timing), duplicates_(link.duplicates), replies_(replies), contexts_(contexts),
      segment_reassemblies_(max_reassemblies), reassemblies_(max_reassemblies)
{
}

template <typename Predicate>
void Receiver::report_incomplete(LinkEvents& events, const Predicate& is_over)
{
    for (auto entry = overdue_at_.begin(); entry != overdue_at_.end();) {
        const auto& [key, overdue_at] = *entry;
        if (!is_over(key, overdue_at)) {
            ++entry;
            continue;
        }
        const auto& [from, to, number, check, fragments] = key;
        events.emplace_back(Incomplete{from, fragments, reassemblies_.find(key)->missing()});
        entry = overdue_at_.erase(entry);
    }
}

bool Receiver::is_new(const Data& data, const Reception& reception)
{
    if (const auto* original = duplicates_.original_of(data, reception.now)) {
        take_duplicate(data, *original, reception);
        return false;
    }
    if (const auto latest = duplicates_.overtaken_by(data, reception.now);
        latest && !timing_.radio().is_replay) {
        reply(data, reception, {TooOld{*latest}});
        return false;
    }
    return true;
}

std::optional<Delivery> Receiver::take(const AdaptiveData& data, const Reception& reception,
                                       LinkEvents& events)
{
    Data message{data.name.from, data.name.to, data.name.number, 0, 1, 0, data.content};
    message.check = data.segment ? data.segment->check : check_of_payload(data.content);
    const bool is_new_message = is_new(message, reception);
    // A late copy must not set a context back, but after a restart it is all that there is.
    if (is_new_message || !contexts_.has(data.name))
        contexts_.set(data.name);
    if (!is_new_message)
        return std::nullopt;
    if (data.segment)
        return take_segment(std::move(message), *data.segment, reception, events);
    return Delivery{std::move(message), reception.packet_bytes, reception.signal, reception.terms};
}

std::optional<Delivery> Receiver::take_segment(Data message, const SegmentHeader& segment,
                                               const Reception& reception, LinkEvents& events)
{
    const MessageKey key(message.from, message.to, message.number, message.check, segment.total);
    SegmentReassembly& reassembly =
        segment_reassemblies_.use(key, SegmentReassembly(segment.total));
    reassembly.add(segment.offset, message.content, reception.packet_bytes);
    if (!reassembly.is_whole()) {
        replies_.add({message, reception.terms, reception.signal, reception.now},
                     reassembly.held());
        return std::nullopt;
    }
    replies_.withdraw(message);
    message.content = reassembly.payload();
    message.fragments = reassembly.packets();
    Delivery delivery{
        std::move(message), reassembly.packet_bytes(), reception.signal, reception.terms, true,
        segment.is_batch};
    segment_reassemblies_.erase(key);
    return checked(std::move(delivery), events);
}

std::optional<Delivery> Receiver::take(const Data& data, const Reception& reception,
                                       LinkEvents& events)
{
    if (!is_new(data, reception))
        return std::nullopt;
    // A sender finishes one broadcast before it begins the next.
    if (data.to.empty())
        report_incomplete(events, [&](const MessageKey& key, Seconds) {
            return std::get<0>(key) == data.from && std::get<2>(key) != data.number;
        });
    if (data.fragments == 1)
        return Delivery{data, reception.packet_bytes, reception.signal, reception.terms};
    return take_fragment(data, reception, events);
}

void Receiver::take_duplicate(const Data& data, const DuplicateFilter::Message& original,
                              const Reception& reception)
{
    if (!original.answer)
        return;
    std::vector<Answer> answers{*original.answer};
    const Seconds usual_gap =
        shortest_boot +
        exchanges_in_usual_gap * timing_.exchange(reception.packet_bytes, data.from);
    if (original.longest_gap > usual_gap && std::holds_alternative<Ack>(*original.answer))
        answers.insert(answers.begin(), DuplicateNotice::of_age(reception.now - original.taken_at));
    reply(data, reception, answers);
}

std::optional<Delivery> Receiver::take_fragment(const Data& fragment, const Reception& reception,
                                                LinkEvents& events)
{
    const MessageKey key(fragment.from, fragment.to, fragment.number, fragment.check,
                         fragment.fragments);
    if (reassemblies_.is_full() && !reassemblies_.find(key))
        report_incomplete(events, [this](const MessageKey& other, Seconds) {
            return other == reassemblies_.entries().front().first;
        });
    Reassembly& reassembly = reassemblies_.use(key, Reassembly(fragment.fragments));
    try {
        // A new fragment tells anew when the sender will pause. A copy must not put that off.
        if (reassembly.add(fragment, reception.packet_bytes))
            await_rest(key, fragment, reception);
    } catch (const DecodeError& error) {
        drop_reassembly(key);
        events.emplace_back(Unreadable{fragment.from, error.what()});
        return std::nullopt;
    }
    if (!reassembly.is_whole()) {
        // The sender cannot hear a reply until it has sent the rest of the window.
        const std::size_t window_end = (fragment.index / window_fragments + 1) * window_fragments;
        const Seconds rest =
            reassembly.missing(fragment.index, window_end).size() *
            timing_.to_send(reception.packet_bytes, timing_.speed_matching(reception.signal));
        reply(fragment, reception, {reassembly.selective_ack()}, rest);
        return std::nullopt;
    }

    Delivery delivery{fragment, reassembly.packet_bytes(), reception.signal, reception.terms, true};
    delivery.message.content = reassembly.payload();
    drop_reassembly(key);
    return checked(std::move(delivery), events);
}

void Receiver::await_rest(const MessageKey& key, const Data& fragment, const Reception& reception)
{
    replies_.withdraw(fragment);
    if (!fragment.to.empty())
        return;
    const std::size_t later = fragment.fragments - 1 - fragment.index;
    // A recording may be played at any speed, so only its end or the next broadcast tells.
    overdue_at_[key] = timing_.radio().is_replay
                           ? never
                           : reception.now + broadcast_patience +
                                 broadcast_slowdown * later *
                                     timing_.to_send(reception.packet_bytes,
                                                     timing_.speed_matching(reception.signal));
}

void Receiver::drop_reassembly(const MessageKey& key)
{
    reassemblies_.erase(key);
    overdue_at_.erase(key);
}

void Receiver::answer(const Delivery& delivery, const Answer& answer, Seconds now)
{
    replies_.add({delivery.message, delivery.terms, delivery.signal, now}, {answer});
}

void Receiver::poll(Seconds now, LinkEvents& events)
{
    report_incomplete(events, [now](const MessageKey&, Seconds due) { return due <= now; });
}

Seconds Receiver::next_due() const
{
    Seconds due = never;
    for (const auto& [key, overdue_at] : overdue_at_)
        due = std::min(due, overdue_at);
    return due;
}

void Receiver::reply(const Data& data, const Reception& reception,
                     const std::vector<Answer>& answers, Seconds rest)
{
    replies_.add({data, reception.terms, reception.signal, reception.now}, answers, rest);
}

} // namespace nlc::link
