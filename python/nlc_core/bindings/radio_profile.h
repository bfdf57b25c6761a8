#pragma once

#include <nlc/node.h>

#include <pybind11/pybind11.h>

/// From Python's `RadioProfile`. Both extension modules use this, and may not share a pybind11.
inline nlc::node::RadioProfile profile_from_python(const pybind11::handle& given)
{
    const auto number = [&](const char* name) { return given.attr(name).cast<double>(); };
    nlc::node::RadioProfile profile =
        number("bit_rate") != 0 ? nlc::node::packet_profile(number("bit_rate"))
                                : nlc::node::burst_profile(given.attr("mode").cast<std::string>(),
                                                           number("symbol_rate"));
    profile.turnaround = number("turnaround");
    profile.mtu = given.attr("mtu").cast<std::size_t>();
    profile.carrier_sense = given.attr("carrier_sense").cast<bool>();
    profile.is_replay = given.attr("is_replay").cast<bool>();
    profile.reports_sent = true;
    return profile;
}
