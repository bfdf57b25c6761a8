#include "node/adaptation.h"

#include <fmt/core.h>
#include <nlc/error.h>

#include <algorithm>

namespace nlc::node {
namespace {

bool fits(const Speed& speed, const Adaptation& adaptation)
{
    constexpr double rounding_hz = 0.5;
    return width_of(speed) <= adaptation.bandwidth + rounding_hz;
}

/// The radio's, changed as little as the settings allow.
Speed usual_of(const link::SpeedSet& speeds, const Adaptation& adaptation)
{
    Speed usual{adaptation.mode.value_or(speeds.usual.mode),
                adaptation.symbol_rate.value_or(speeds.usual.symbol_rate)};
    if (fits(usual, adaptation))
        return usual;
    if (adaptation.symbol_rate)
        throw InputError(fmt::format("{:g} symbols a second take {:g} Hz, and bandwidth is {:g}",
                                     usual.symbol_rate, width_of(usual), adaptation.bandwidth));
    double narrowest = width_of(usual);
    usual.symbol_rate = 0;
    for (const Speed& speed : speeds.choices) {
        narrowest = std::min(narrowest, width_of(speed));
        if (speed.mode == usual.mode && fits(speed, adaptation))
            usual.symbol_rate = std::max(usual.symbol_rate, speed.symbol_rate);
    }
    if (usual.symbol_rate == 0)
        throw InputError(
            fmt::format("bandwidth is too narrow for the slowest bursts, which take {:.0f} Hz",
                        std::ceil(narrowest)));
    return usual;
}

RadioProfile narrowed(RadioProfile profile, const Adaptation& adaptation)
{
    if (!profile.speeds)
        return profile;
    link::SpeedSet speeds = *profile.speeds;
    speeds.usual = usual_of(speeds, adaptation);
    std::vector<Speed> choices{speeds.usual};
    for (Speed speed : speeds.choices) {
        // A station that was given an odd rate hears every mode there.
        if (adaptation.symbol_rate && speed.symbol_rate == profile.speeds->usual.symbol_rate)
            speed.symbol_rate = *adaptation.symbol_rate;
        if (fits(speed, adaptation) && speed.mode == adaptation.mode.value_or(speed.mode) &&
            speed.symbol_rate == adaptation.symbol_rate.value_or(speed.symbol_rate) &&
            std::count(choices.begin(), choices.end(), speed) == 0)
            choices.push_back(std::move(speed));
    }
    speeds.choices = std::move(choices);

    profile.sense_time *= profile.speeds->usual.symbol_rate / speeds.usual.symbol_rate;
    profile.airtime = [airtime = speeds.airtime, usual = speeds.usual](std::size_t bytes) {
        return airtime(bytes, usual);
    };
    profile.speeds = std::make_shared<const link::SpeedSet>(std::move(speeds));
    return profile;
}

} // namespace

std::function<RadioProfile()> narrowed(std::function<RadioProfile()> radio, Adaptation adaptation)
{
    if (!radio)
        throw InputError("a node needs its radio's profile");
    if (!(adaptation.bandwidth > 0))
        throw InputError("bandwidth must be a positive number of Hz");
    modem::airtime(1, adaptation.mode.value_or("robust"), adaptation.symbol_rate.value_or(1));
    return [radio = std::move(radio), adaptation = std::move(adaptation)] {
        RadioProfile profile = radio();
        if (adaptation.is_on)
            return narrowed(std::move(profile), adaptation);
        profile.speeds = nullptr;
        return profile;
    };
}

bool is_possible(const Speed& speed, std::size_t bytes)
{
    try {
        return std::isfinite(modem::airtime(bytes, speed.mode, speed.symbol_rate));
    } catch (const std::invalid_argument&) {
        return false;
    }
}

double width_of(const Speed& speed) { return modem::Passband{speed.symbol_rate}.width(); }

} // namespace nlc::node
