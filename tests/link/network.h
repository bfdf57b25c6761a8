// Stations on a simulated clock, for the link's tests and benchmarks.
#pragma once

#include <nlc/node.h>

#include <algorithm>
#include <limits>
#include <map>

namespace nlc::link {

/// A modem about as fast as `robust` at 9600 symbols a second, and a model that takes no time.
inline Settings usual_settings(const std::string& callsign)
{
    static const ModelPtr model = load_model("web15");
    Settings settings;
    settings.callsign = callsign;
    settings.models = {model};
    settings.airtime = [](std::size_t bytes) { return 0.035 + 0.003 * bytes; };
    settings.sense_time = 0.056;
    return settings;
}

/// One that adapts, on a voice radio.
inline Settings adaptive_settings(const std::string& callsign)
{
    static const RadioProfile profile = [] {
        std::vector<Speed> choices;
        for (const modem::Speed& speed : modem::audio_speeds())
            choices.push_back({std::string(speed.mode), speed.symbol_rate});
        return node::adaptive_profile({"robust", 1200}, choices, 100, true);
    }();
    Settings settings = usual_settings(callsign);
    settings.airtime = profile.airtime;
    settings.sense_time = profile.sense_time;
    settings.turnaround = 0.3;
    settings.max_text = max_message_bytes;
    settings.speeds = profile.speeds;
    return settings;
}

/// The same radio under version 1.1.
inline Settings fixed_settings(const std::string& callsign)
{
    Settings settings = adaptive_settings(callsign);
    settings.speeds = nullptr;
    return settings;
}

inline Seconds airtime_of(const Transmission& sent, const Settings& sender)
{
    return sent.speed ? sender.speeds->airtime(sent.packet.size(), *sent.speed)
                      : sender.airtime(sent.packet.size());
}

/// Runs the stations and whatever is planned, in order of time. What a packet meets on its way is
/// for `on_transmission` to say.
class Network {
public:
    std::function<void(std::size_t, const Transmission&)> on_transmission;
    std::function<void(std::size_t, const Received&)> on_received = [](auto...) {};
    std::function<void(std::size_t, const Unreadable&)> on_unreadable = [](auto...) {};
    std::function<void(std::size_t, const Status&)> on_status = [](auto...) {};

    Seconds now() const { return now_; }
    std::size_t size() const { return nodes_.size(); }
    Station& operator[](std::size_t node) { return *nodes_[node].station; }

    void add(Settings settings, Seconds clock_offset = 0)
    {
        settings.seed = ++seeds_;
        nodes_.push_back({std::make_unique<Station>(settings, now_ + clock_offset), clock_offset});
    }

    /// What it had yet to send is lost.
    void restart(std::size_t node, bool keeps_memory = false, Seconds clock_step = 0)
    {
        Settings settings = (*this)[node].settings();
        settings.seed = ++seeds_;
        const Bytes memory = keeps_memory ? (*this)[node].memory() : "";
        nodes_[node].clock_offset += clock_step;
        nodes_[node].station = std::make_unique<Station>(settings, clock_of(node), memory);
    }

    /// Returns the message's id. They count up from 0.
    std::uint64_t send(std::size_t node, std::string_view text, std::string_view to = "")
    {
        (*this)[node].send((*this)[node].prepare(text, to), next_id_);
        return next_id_++;
    }

    void hear(std::size_t node, ByteView packet, const std::optional<Signal>& signal = std::nullopt)
    {
        report(node, (*this)[node].hear(packet, signal, clock_of(node)));
    }

    void set_busy(std::size_t node, bool busy) { (*this)[node].set_busy(busy, clock_of(node)); }

    void plan(Seconds wait, std::function<void()> action)
    {
        planned_.emplace(now_ + wait, std::move(action));
    }

    void run_for(Seconds time)
    {
        const Seconds end = now_ + time;
        while (step_until(end))
            ;
        now_ = end;
    }

    /// Until nothing is left to do.
    void run()
    {
        while (step_until(std::numeric_limits<Seconds>::max()))
            ;
    }

private:
    struct Node {
        std::unique_ptr<Station> station;
        Seconds clock_offset;
    };

    Seconds clock_of(std::size_t node) const { return now_ + nodes_[node].clock_offset; }

    bool step_until(Seconds end)
    {
        // A little late, so that rounding cannot leave a station's clock short of its time.
        constexpr Seconds lateness = 1e-5;
        Seconds first = std::numeric_limits<Seconds>::infinity();
        std::size_t first_node = 0;
        for (std::size_t node = 0; node < size(); ++node) {
            const Seconds due = (*this)[node].next_due() - nodes_[node].clock_offset + lateness;
            if (due < first) {
                first = due;
                first_node = node;
            }
        }
        const bool is_planned = !planned_.empty() && planned_.begin()->first <= first;
        const Seconds next = std::max(now_, is_planned ? planned_.begin()->first : first);
        if (next > end)
            return false;
        now_ = next;
        if (is_planned)
            planned_.extract(planned_.begin()).mapped()();
        else
            report(first_node, (*this)[first_node].poll(clock_of(first_node)));
        return true;
    }

    void report(std::size_t node, const Events& events)
    {
        for (const Event& event : events) {
            if (const auto* transmission = std::get_if<Transmission>(&event))
                on_transmission(node, *transmission);
            else if (const auto* received = std::get_if<Received>(&event))
                on_received(node, *received);
            else if (const auto* unreadable = std::get_if<Unreadable>(&event))
                on_unreadable(node, *unreadable);
            else
                on_status(node, std::get<Status>(event));
        }
    }

    Seconds now_ = 1.8e9;
    std::vector<Node> nodes_;
    std::multimap<Seconds, std::function<void()>> planned_;
    std::uint32_t seeds_ = 0;
    std::uint64_t next_id_ = 0;
};

} // namespace nlc::link
