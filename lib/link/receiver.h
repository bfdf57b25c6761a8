#pragma once

#include "link/fragments.h"
#include "link/header_contexts.h"
#include "link/reply_queue.h"
#include "link/segment_reassembly.h"

#include <tuple>

namespace nlc::link {

/// How a packet came.
struct Reception {
    ReplyTerms terms;
    /// With its seal.
    std::size_t packet_bytes;
    std::optional<Signal> signal;
    Seconds now;
    bool names_its_sender;
};

/// ARQ's receiving side: delivers each message once and in order, and decides what to answer.
class Receiver {
public:
    Receiver(LinkState& link, ReplyQueue& replies, HeaderContexts& contexts);

    /// `data` is for this station, for all, or for anyone if the station only listens.
    std::optional<Delivery> take(const Data& data, const Reception& reception, LinkEvents& events);
    /// The same, and its name is filled in.
    std::optional<Delivery> take(const AdaptiveData& data, const Reception& reception,
                                 LinkEvents& events);
    void answer(const Delivery& delivery, const Answer& answer, Seconds now);

    /// Reports the broadcasts whose fragments are overdue by `now`.
    void poll(Seconds now, LinkEvents& events);
    Seconds next_due() const;

private:
    /// Its sender, addressee, number, check and how many fragments or bytes it has.
    using MessageKey =
        std::tuple<std::string, std::string, std::uint32_t, std::uint16_t, std::size_t>;

    /// Answers a copy, or a message that a later one has overtaken, and returns false for those.
    bool is_new(const Data& data, const Reception& reception);
    void take_duplicate(const Data& data, const DuplicateFilter::Message& original,
                        const Reception& reception);
    std::optional<Delivery> take_fragment(const Data& fragment, const Reception& reception,
                                          LinkEvents& events);
    std::optional<Delivery> take_segment(Data message, const SegmentHeader& segment,
                                         const Reception& reception, LinkEvents& events);
    void await_rest(const MessageKey& key, const Data& fragment, const Reception& reception);
    void drop_reassembly(const MessageKey& key);
    /// Reports the unfinished broadcasts for which `is_over(key, overdue_at)` holds.
    template <typename Predicate>
    void report_incomplete(LinkEvents& events, const Predicate& is_over);
    void reply(const Data& data, const Reception& reception, const std::vector<Answer>& answers,
               Seconds rest = 0);

    const Timing& timing_;
    DuplicateFilter& duplicates_;
    ReplyQueue& replies_;
    HeaderContexts& contexts_;
    LruMap<MessageKey, SegmentReassembly> segment_reassemblies_;
    LruMap<MessageKey, Reassembly> reassemblies_;
    /// For those that are broadcasts, until they have been reported.
    std::map<MessageKey, Seconds> overdue_at_;
};

} // namespace nlc::link
