#include "link/adaptive_fragmenter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace nlc::link {
namespace {

/// What each further try without a reply assumes: that the path is so much worse, and at least so
/// bad that only the calling speed, halved so often, gets through. The first repeat is little
/// slower, since most losses are fades. The slowest rungs come early and seldom, since they hold
/// the channel for long, and a station that is switched off meets them all.
struct Rung {
    double drop_db;
    std::optional<int> halvings;
};
constexpr Rung ladder[] = {{0, {}}, {2, {}}, {4, 0}, {7, 3}, {10, 5}, {13, 6}, {13, 6},
                           {0, 0},  {4, 0},  {7, 3}, {0, 0}, {4, 2},  {10, 5}};
constexpr std::size_t first_calling_rung = 2, first_slow_rung = 3, first_rung_of_cycle = 7;
/// Where a loss may be a collision, slowing down would cause more of them. So the rungs above the
/// slow ones take several tries each.
constexpr double contended_step = 0.34, contended_step_on_known_path = 0.26;

/// A turn is so many times as long as the pause for its reply, and may overrun to end a message.
constexpr double overheads_per_turn = 12, last_turn_stretch = 1.3;
constexpr std::size_t max_segments_in_turn = 32;

/// What a reply may have beyond the shortest, with its sender's call sign.
constexpr std::size_t longer_reply_bytes = 14;
/// A receiver ends a burst a little after the air does.
constexpr double receivers_lag = 0.15;
/// A lost last segment leaves its receiver with the rounded time from the one before.
constexpr double rest_rounding = 0.13;

/// With this much to spare, the loss of a whole turn is not put down to chance.
constexpr double suspicious_margin_db = 2;

const Rung& rung_at(double place)
{
    const auto index = static_cast<std::size_t>(place);
    constexpr std::size_t cycle = std::size(ladder) - first_rung_of_cycle;
    return ladder[index < std::size(ladder)
                      ? index
                      : first_rung_of_cycle + (index - first_rung_of_cycle) % cycle];
}

RateControl::Load load_of(const Timing& timing, std::size_t bytes, Seconds reply_airtime)
{
    RateControl::Load load;
    load.bytes = bytes;
    load.turn_overhead = 3 * timing.turnaround() + reply_airtime + timing.slack() / 4;
    load.longest_turn = std::min(overheads_per_turn * load.turn_overhead,
                                 timing.longest_transmission() / last_turn_stretch);
    return load;
}

} // namespace

AdaptiveFragmenter::AdaptiveFragmenter(LinkState& link, MessageName name, Payload payload,
                                       bool is_batch, bool is_number_known, Seconds now)
    : link_(link), name_(std::move(name)), payload_(std::move(payload)),
      check_(check_of_payload(payload_.bytes)), is_batch_(is_batch), held_(payload_.bytes.size()),
      needs_name_(!is_number_known)
{
    if (!link_.peers[name_.to].path.outgoing(now))
        rung_ = first_calling_rung;
    planned_ = plan(now);
}

std::size_t AdaptiveFragmenter::bytes_in_a_turn(LinkState& link, const std::string& to, Seconds now)
{
    const PathEstimator& estimator = link.peers[to].path;
    const std::optional<Path> outgoing = estimator.outgoing(now),
                              incoming = estimator.incoming(now);
    if (!outgoing || !incoming)
        return 0;
    const Timing& timing = link.timing;
    const RateControl control(timing, estimator, now);
    const Speed reply =
        control.reply_speed(control.best_duration_code(*incoming), short_reply_bytes);
    const RateControl::Load load =
        load_of(timing, max_payload_bytes, timing.airtime(short_reply_bytes, reply));
    const std::optional<RateControl::Choice> choice = control.best_for(load, *outgoing);
    if (!choice)
        return 0;
    const double segments =
        load.longest_turn / timing.airtime(choice->segment_bytes, choice->speed);
    return static_cast<std::size_t>(segments * choice->segment_bytes);
}

std::optional<Path> AdaptiveFragmenter::lowered(std::optional<Path> path) const
{
    if (path) {
        path->cn0_dbhz -= rung_at(rung_).drop_db;
        path->is_fading = path->is_fading || rung_ >= first_calling_rung;
    }
    return path;
}

AdaptiveFragmenter::Turn AdaptiveFragmenter::plan(Seconds now)
{
    const Peer& peer = link_.peers[name_.to];
    // A station that is first heard in the midst of our search was most likely calling too.
    if (sent_ && !sent_->path && peer.path.outgoing(now))
        rung_ = std::min<double>(rung_, first_calling_rung);
    const RateControl control(link_.timing, peer.path, now);
    Turn turn;
    turn.is_named = needs_name_ || rung_ >= first_calling_rung || link_.identification.is_due(now);
    turn.path = lowered(peer.path.outgoing(now));
    plan_reply(turn, control, peer, now);

    RateControl::Load load = load_of(link_.timing, bytes() - bytes_held(), turn.reply_airtime);
    load.header_bytes = header_bytes(turn.is_named, false);
    load.whole_header_bytes = header_bytes(turn.is_named, is_whole({0, load.bytes}));
    if (needs_name_ || rung_ > 0 || load.bytes == 0) {
        plan_poll(turn, control, load);
    } else {
        // A modem that measures nothing leaves the usual speed.
        const std::size_t mtu = link_.timing.mtu(link_.timing.usual_speed());
        const RateControl::Choice usual{link_.timing.radio().speeds->usual,
                                        std::max(mtu, load.header_bytes + 1) - load.header_bytes};
        plan_segments(turn, turn.path ? control.best_for(load, *turn.path).value_or(usual) : usual,
                      load.longest_turn);
    }
    turn.first_airtime = link_.timing.airtime(packet_bytes(turn, 0), turn.speed);
    return turn;
}

void AdaptiveFragmenter::plan_reply(Turn& turn, const RateControl& control, const Peer& peer,
                                    Seconds now) const
{
    const Timing& timing = link_.timing;
    const std::size_t longest_reply = short_reply_bytes + longer_reply_bytes + name_.to.size();
    std::optional<Path> incoming = lowered(peer.path.with_trend(peer.path.incoming(now)));
    turn.duration_code = peer.least_duration_code;
    if (incoming) {
        // The reply to a named packet is as cautious as a call.
        incoming->is_fading = incoming->is_fading || turn.is_named;
        turn.duration_code = std::max(turn.duration_code, control.best_duration_code(*incoming));
    }
    if (const std::optional<int> halvings = rung_at(rung_).halvings; halvings || !incoming) {
        const Speed calling = control.calling_speed(halvings.value_or(0), short_reply_bytes);
        turn.duration_code = std::max(turn.duration_code, control.duration_code_for(calling));
    }
    const Speed speed = control.reply_speed(turn.duration_code, longest_reply);
    const Seconds nominal = timing.airtime(short_reply_bytes, speed);
    // The other station may lack our speeds, so the time that it was granted counts too.
    turn.reply_airtime = std::max(nominal, duration_of(turn.duration_code));
    // No burst is reported before it could have been noticed.
    turn.short_reply_time = std::max(turn.reply_airtime, timing.slot(speed));
    turn.longest_reply_airtime =
        turn.reply_airtime * timing.airtime(longest_reply, speed) / nominal;
}

/// What is left goes in place of a poll, if that is no slower than a poll and its reply.
void AdaptiveFragmenter::plan_poll(Turn& turn, const RateControl& control,
                                   const RateControl::Load& load) const
{
    const Timing& timing = link_.timing;
    const std::optional<int> halvings = rung_at(rung_).halvings;
    const auto speed_for = [&](std::size_t content_bytes, std::size_t header) {
        const std::size_t bytes = content_bytes + header;
        const Speed calling = control.calling_speed(halvings.value_or(0), bytes);
        RateControl::Load one = load;
        one.bytes = 1;
        one.whole_header_bytes = bytes - 1;
        const auto best = turn.path ? control.best_for(one, *turn.path) : std::nullopt;
        const bool is_best_enough = best && (!halvings || timing.airtime(bytes, best->speed) >
                                                              timing.airtime(bytes, calling));
        return is_best_enough ? best->speed : calling;
    };
    turn.speed = speed_for(0, load.header_bytes);
    turn.ranges = {{0, 0}};

    const std::vector<HeldBytes::Range> gaps = held_.gaps();
    const std::size_t bytes = load.bytes + load.whole_header_bytes;
    if (gaps.size() != 1 || bytes > timing.adaptive_mtu())
        return;
    const Speed speed = speed_for(load.bytes, load.whole_header_bytes);
    const bool is_slow_enough = !halvings || speed.symbol_rate <= turn.speed.symbol_rate;
    if (is_slow_enough && control.can_send(bytes, speed) &&
        timing.airtime(bytes, speed) <=
            timing.airtime(load.header_bytes, turn.speed) + load.turn_overhead) {
        turn.speed = speed;
        turn.ranges = gaps;
        turn.segment_bytes = load.bytes;
    }
}

void AdaptiveFragmenter::plan_segments(Turn& turn, const RateControl::Choice& choice,
                                       Seconds longest) const
{
    turn.speed = choice.speed;
    turn.segment_bytes = choice.segment_bytes;
    Seconds airtime = 0;
    std::size_t within_longest = 1;
    for (const HeldBytes::Range& gap : held_.gaps()) {
        const std::size_t segments = (gap.size + choice.segment_bytes - 1) / choice.segment_bytes;
        for (std::size_t segment = 0; segment < segments; ++segment) {
            const std::size_t first = segment * gap.size / segments;
            turn.ranges.push_back(
                {gap.offset + first, (segment + 1) * gap.size / segments - first});
            airtime += link_.timing.airtime(packet_bytes(turn, turn.ranges.size() - 1), turn.speed);
            if (airtime > last_turn_stretch * longest || turn.ranges.size() > max_segments_in_turn)
                return turn.ranges.resize(within_longest);
            if (airtime <= longest)
                within_longest = turn.ranges.size();
        }
    }
}

bool AdaptiveFragmenter::is_whole(HeldBytes::Range range) const
{
    return range.size == bytes() && !is_batch_ && !payload_.must_fragment && !has_more_;
}

std::size_t AdaptiveFragmenter::header_bytes(bool is_named, bool is_whole) const
{
    AdaptiveData data{name_, is_named, 0, 0, std::nullopt, {}};
    if (!is_whole)
        data.segment = SegmentHeader{bytes(), bytes()};
    return pack(data).size() + seal_bytes(link_.settings, std::min(bytes(), max_packet_bytes));
}

/// It may be a byte or two too many, since an offset's size varies.
std::size_t AdaptiveFragmenter::packet_bytes(const Turn& turn, std::size_t index) const
{
    const HeldBytes::Range range = turn.ranges[index];
    return header_bytes(turn.is_named && index == 0, is_whole(range)) + range.size;
}

Bytes AdaptiveFragmenter::packet(const Turn& turn, std::size_t index, Seconds rest_of_turn,
                                 std::uint8_t least_duration_code) const
{
    const HeldBytes::Range range = turn.ranges[index];
    AdaptiveData data{name_,
                      turn.is_named && index == 0,
                      turn.duration_code,
                      least_duration_code,
                      std::nullopt,
                      payload_.bytes.substr(range.offset, range.size)};
    if (!is_whole(range))
        data.segment = {bytes(), range.offset, check_, is_batch_, has_more_, rest_of_turn};
    return wrapped(link_.settings, pack(data));
}

std::vector<Transmission> AdaptiveFragmenter::send_turn(bool has_more, Seconds now)
{
    // The path may have changed while the channel was busy.
    has_more_ = has_more;
    Turn& turn = planned_.emplace(plan(now));
    std::vector<Seconds> ends;
    for (std::size_t index = 0; index < turn.ranges.size(); ++index) {
        const Seconds end = (ends.empty() ? 0 : ends.back()) +
                            link_.timing.airtime(packet_bytes(turn, index), turn.speed);
        if (link_.channel.duty_cycle().allows_at(end, DutyCycle::share_for_messages) > now)
            break;
        ends.push_back(end);
    }
    if (ends.empty())
        return {};
    turn.ranges.resize(ends.size());
    turn.airtime = ends.back();

    const std::uint8_t least_duration_code =
        RateControl(link_.timing, link_.peers[name_.to].path, now).least_duration_code();
    std::vector<Transmission> packets;
    for (std::size_t index = 0; index < ends.size(); ++index) {
        packets.push_back({packet(turn, index, ends.back() - ends[index], least_duration_code),
                           std::nullopt, turn.speed, std::nullopt, true});
        link_.channel.note_message_sent(packets.back(), now);
    }
    if (!turn.is_poll()) {
        note_content_sent(turn);
        was_sent_again_ = unanswered_.has_value();
        if (!unanswered_) {
            unanswered_ = turn;
            unanswered_until_ = now + turn.airtime / 2;
        }
    }
    sent_ = std::exchange(planned_, std::nullopt);
    return packets;
}

void AdaptiveFragmenter::note_content_sent(const Turn& turn)
{
    const std::size_t sent = std::accumulate(
        turn.ranges.begin(), turn.ranges.end(), std::size_t{0},
        [](std::size_t sum, const HeldBytes::Range& range) { return sum + range.size; });
    may_have_arrived_ = may_have_arrived_ || bytes_held() + sent == bytes();
    if (cost_ && bytes_held() > 0)
        return;
    const std::size_t packets = (bytes() + turn.ranges.front().size - 1) / turn.ranges.front().size;
    const std::size_t header =
        header_bytes(turn.is_named && packets == 1, is_whole(turn.ranges[0]));
    const std::size_t each = header + (bytes() + packets - 1) / packets;
    cost_ = {packets, bytes() + packets * header, packets * link_.timing.airtime(each, turn.speed)};
}

Seconds AdaptiveFragmenter::time_to_reply() const
{
    const Turn& turn = sent_.value();
    // The other station names itself in a reply when its ID is due.
    const Seconds since_id = link_.channel.sent_at() - link_.peers[name_.to].identified_at;
    const bool expects_short_reply = !turn.is_named && is_whole(turn.ranges.front()) &&
                                     since_id + 2 * turn.longest_reply_airtime < id_interval;
    return 2 * link_.timing.turnaround() +
           (expects_short_reply ? turn.short_reply_time : turn.longest_reply_airtime);
}

Seconds AdaptiveFragmenter::ack_timeout() const
{
    const Turn& turn = sent_.value();
    const Seconds lateness = link_.timing.slack() + receivers_lag * turn.reply_airtime +
                             rest_rounding * (turn.airtime - turn.first_airtime) +
                             (may_have_arrived_ && !turn.is_poll() ? payload_.processing : 0);
    return std::max(time_to_reply() + lateness, link_.settings.arq.ack_timeout);
}

Seconds AdaptiveFragmenter::plan_repeat(unsigned failures, Seconds now)
{
    const Turn& last = sent_.value();
    const bool is_contended = link_.channel.is_contended(now);
    const bool is_patient = is_contended && rung_ < first_slow_rung;
    const double step = last.path ? contended_step_on_known_path : contended_step;
    rung_ = std::max(1.0, rung_ + (is_patient ? step : 1));
    const Turn& next = planned_.emplace(plan(now));

    const bool is_searching = !is_contended && rung_ < first_rung_of_cycle;
    const Seconds usual_exchange = link_.timing.exchange(header_bytes(true, true), name_.to);
    // Two stations that call each other slowly must drift apart by more than a burst.
    const bool is_likely_a_fade = !is_contended && rung_ < first_calling_rung;
    const Seconds span =
        is_likely_a_fade ? 0 : (last.speed == next.speed ? 2 : 1) * next.first_airtime;
    return link_.channel.backoff(is_searching ? 0 : failures, usual_exchange, now) +
           link_.channel.aloha_backoff(std::max(0.0, span - usual_exchange), now);
}

void AdaptiveFragmenter::take(const AdaptiveReply& reply, Seconds now)
{
    const auto* runs = std::get_if<HeldRuns>(&reply.answer);
    held_ = HeldBytes(bytes(), runs ? *runs : HeldRuns{{bytes()}});
    // A reply that comes before a turn can have ended is a late one to an earlier turn.
    if (unanswered_ && now >= unanswered_until_ && !link_.channel.is_contended(now)) {
        // What has been sent twice may have come either time, but several losses tell of the speed.
        if (!was_sent_again_)
            learn_from(*unanswered_, held_, now);
        else if (rung_ >= first_calling_rung)
            learn_from(*unanswered_, HeldBytes(bytes()), now);
    }
    was_sent_again_ = false;
    unanswered_.reset();
    needs_name_ = false;
    rung_ = 0;
    if (runs) {
        may_have_arrived_ = false;
        planned_ = plan(now);
    }
}

void AdaptiveFragmenter::learn_from(const Turn& turn, const HeldBytes& held, Seconds now)
{
    PathEstimator& estimator = link_.peers[name_.to].path;
    const std::optional<Path> path = estimator.outgoing(now);
    if (!turn.path || !path)
        return;
    const RateControl control(link_.timing, estimator, now);
    const auto has_arrived = [&](const HeldBytes::Range& range) { return held.holds(range); };
    if (std::none_of(turn.ranges.begin(), turn.ranges.end(), has_arrived)) {
        const double margin_db = control.margin_db(packet_bytes(turn, 0), turn.speed, *path);
        if (margin_db > suspicious_margin_db)
            return estimator.note_rate_failed(turn.speed.symbol_rate, margin_db, now);
    } else {
        estimator.note_rate_worked(turn.speed.symbol_rate);
    }
    // A loss that the new estimate explains is no fault of the model's.
    std::vector<double> odds;
    for (std::size_t index = 0; index < turn.ranges.size(); ++index)
        odds.push_back(std::min(control.odds(packet_bytes(turn, index), turn.speed, *turn.path),
                                control.odds(packet_bytes(turn, index), turn.speed, *path)));
    for (std::size_t index = 0; index < odds.size(); ++index)
        estimator.note_outcome(odds[index], has_arrived(turn.ranges[index]));
}

std::optional<Signal> AdaptiveFragmenter::remote_signal(const AdaptiveReply& reply) const
{
    if (!reply.path)
        return std::nullopt;
    const Speed& speed = sent_.value().speed;
    return Signal{reply.path->cn0_dbhz - snr_to_cn0_db(*link_.timing.radio().speeds, speed),
                  reply.introduction ? reply.introduction->freq_offset_hz : std::nullopt, speed,
                  reply.path->is_fading};
}

} // namespace nlc::link
