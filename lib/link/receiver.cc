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

} // namespace

Receiver::Receiver(const LinkSettings& settings, const Timing& timing, DuplicateFilter& duplicates,
                   ReplyQueue& replies)
    : settings_(settings), timing_(timing), duplicates_(duplicates), replies_(replies),
      reassemblies_(max_reassemblies)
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

std::optional<Delivery> Receiver::take(const Data& data, const Reception& reception,
                                       LinkEvents& events)
{
    if (const auto* original = duplicates_.original_of(data, reception.now)) {
        take_duplicate(data, *original, reception);
        return std::nullopt;
    }
    if (const auto latest = duplicates_.overtaken_by(data, reception.now);
        latest && !timing_.radio().is_replay) {
        reply(data, reception.receipt, {TooOld{*latest}}, reception.now);
        return std::nullopt;
    }

    // A sender finishes one broadcast before it begins the next.
    if (data.to.empty())
        report_incomplete(events, [&](const MessageKey& key, Seconds) {
            return std::get<0>(key) == data.from && std::get<2>(key) != data.number;
        });
    if (data.fragments == 1)
        return Delivery{data, reception.packet_bytes, reception.signal, reception.receipt};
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
    reply(data, reception.receipt, answers, reception.now);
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
        const Seconds rest = reassembly.missing(fragment.index, window_end).size() *
                             timing_.to_send(reception.packet_bytes);
        reply(fragment, reception.receipt, {reassembly.selective_ack()}, reception.now + rest);
        return std::nullopt;
    }

    Delivery delivery{fragment, reassembly.packet_bytes(), reception.signal, reception.receipt};
    delivery.message.content = reassembly.payload();
    drop_reassembly(key);
    if (check_of_payload(delivery.message.content) == fragment.check)
        return delivery;
    events.emplace_back(Unreadable{fragment.from, "a message's parts fail their check"});
    return std::nullopt;
}

void Receiver::await_rest(const MessageKey& key, const Data& fragment, const Reception& reception)
{
    replies_.withdraw(fragment);
    if (!fragment.to.empty())
        return;
    const std::size_t later = fragment.fragments - 1 - fragment.index;
    // A recording may be played at any speed, so only its end or the next broadcast tells.
    overdue_at_[key] = timing_.radio().is_replay ? never
                                                 : reception.now + broadcast_patience +
                                                       broadcast_slowdown * later *
                                                           timing_.to_send(reception.packet_bytes);
}

void Receiver::drop_reassembly(const MessageKey& key)
{
    reassemblies_.erase(key);
    overdue_at_.erase(key);
}

void Receiver::answer(const Delivery& delivery, const Answer& answer, Seconds now)
{
    reply(delivery.message, delivery.receipt, {answer}, now);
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

void Receiver::reply(const Data& data, std::uint32_t receipt, const std::vector<Answer>& answers,
                     Seconds from)
{
    if (!settings_.listen && !data.to.empty())
        replies_.add(data, receipt, answers, from + timing_.turnaround());
}

} // namespace nlc::link
