#pragma once

#include <nlc/node.h>

#include <pybind11/pybind11.h>

/// From Python's `RadioProfile`. Both extension modules use this, and may not share a pybind11.
inline nlc::node::RadioProfile profile_from_python(const pybind11::handle& given)
{
    const auto number = [&](const char* name) { return given.attr(name).cast<double>(); };
    const nlc::node::Speed usual{given.attr("mode").cast<std::string>(), number("symbol_rate")};
    std::vector<nlc::node::Speed> choices;
    for (const pybind11::handle speed : given.attr("speeds")) {
        auto [mode, symbol_rate] = speed.cast<std::pair<std::string, double>>();
        choices.push_back({std::move(mode), symbol_rate});
    }
    nlc::node::RadioProfile profile;
    if (number("bit_rate") != 0)
        profile = nlc::node::packet_profile(number("bit_rate"));
    else if (choices.empty())
        profile = nlc::node::burst_profile(usual.mode, usual.symbol_rate);
    else
        profile =
            nlc::node::adaptive_profile(usual, std::move(choices), number("longest_transmission"),
                                        given.attr("sends_morse").cast<bool>());
    profile.turnaround = number("turnaround");
    profile.mtu = given.attr("mtu").cast<std::size_t>();
    profile.carrier_sense = given.attr("carrier_sense").cast<bool>();
    profile.is_replay = given.attr("is_replay").cast<bool>();
    profile.reports_sent = true;
    return profile;
}
