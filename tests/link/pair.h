// Two nodes on one clock, joined by a modem that takes no time.
#pragma once

#include "trio.h"

#include <nlc/node.h>

namespace nlc::node {

using link::each;
using link::noise;
using link::Texts;

inline Settings settings_of(const std::string& callsign)
{
    Settings settings{{callsign}, {{load_model("web15")}}};
    settings.link.seed = callsign.front();
    return settings;
}

/// A node with its radio's profile, and a record of all it does.
struct Peer {
    explicit Peer(const Settings& settings) : node(settings, [this] { return radio; }) {}

    /// Moves the node's events to the record, and returns those of one kind.
    template <typename Kind>
    std::vector<Kind> all()
    {
        for (Event& event : node.events())
            events.push_back(std::move(event));
        std::vector<Kind> found;
        for (const Event& event : events)
            if (const auto* one = std::get_if<Kind>(&event))
                found.push_back(*one);
        return found;
    }

    Texts states()
    {
        Texts names;
        for (const Status& status : all<Status>())
            names.emplace_back(link::name_of(status.state));
        return names;
    }

    RadioProfile radio = burst_profile("robust", 9600);
    PacketNode node;
    std::vector<Event> events;
    std::vector<Bytes> sent;
};

struct Pair {
    explicit Pair(const Settings& first = settings_of("M0ABC"),
                  const Settings& second = settings_of("G4XYZ"))
        : ann(first), bob(second)
    {
    }

    void run_for(Seconds time)
    {
        for (const Seconds end = now + time; now < end; now += 0.05) {
            carry(ann, bob);
            carry(bob, ann);
        }
    }

    void carry(Peer& from, Peer& to)
    {
        for (const Transmission& transmission : from.node.poll(now)) {
            from.sent.push_back(transmission.packet);
            if (is_connected)
                to.node.hear(transmission.packet, now, signal);
        }
    }

    Peer ann, bob;
    Seconds now = 1.8e9;
    bool is_connected = true;
    std::optional<Signal> signal;
};

inline Settings with(Settings settings, const std::function<void(Settings&)>& change)
{
    change(settings);
    return settings;
}

} // namespace nlc::node
