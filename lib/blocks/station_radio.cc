#include "blocks/station_radio.h"

#include "blocks/messages.h"

#include <nlc/error.h>
#include <nlc/node.h>

#include <cmath>

namespace gr::nlc {
namespace {

::nlc::link::RadioProfile described_by(const station::options& options)
{
    if (!(options.bit_rate >= 0 && std::isfinite(options.bit_rate)))
        throw ::nlc::InputError("bit_rate must be 0 or a positive number");
    if (options.bit_rate == 0 && !(options.symbol_rate > 0 && std::isfinite(options.symbol_rate)))
        throw ::nlc::InputError("symbol_rate must be a positive number");
    ::nlc::link::RadioProfile profile =
        options.bit_rate > 0 ? ::nlc::node::packet_profile(options.bit_rate)
                             : ::nlc::node::burst_profile(options.mode, options.symbol_rate);
    profile.turnaround = options.turnaround;
    return profile;
}

std::optional<::nlc::link::RadioProfile> reported_by(const Neighbour& neighbour)
{
    const gr::basic_block_sptr block = neighbour.lock();
    return block ? RadioSubscription::profile_of(block->unique_id()) : std::nullopt;
}

} // namespace

StationRadio::StationRadio(const station::options& options, std::function<void()> on_news)
    : described_(described_by(options)), carrier_sense_(options.carrier_sense),
      subscription_(std::move(on_news))
{
}

bool StationRadio::find_in(const Wiring& wiring)
{
    has_busy_signal_ = !wiring.feeders_of(busy_port).empty();
    hears_replay_ = false;
    for (const Neighbour& feeder : wiring.feeders_of(from_radio_port))
        if (const auto profile = reported_by(feeder); profile && profile->is_replay)
            hears_replay_ = true;

    std::vector<gr::basic_block_sptr> radios;
    for (const Neighbour& receiver : wiring.receivers_of(to_radio_port))
        if (const gr::basic_block_sptr block = receiver.lock(); reported_by(block))
            radios.push_back(block);
    // Of several, none speaks for the rest.
    if (radios.size() != 1) {
        transmitter_.reset();
        return subscription_.follow(std::nullopt);
    }
    transmitter_ = radios.front();
    return subscription_.follow(radios.front()->unique_id());
}

::nlc::link::RadioProfile StationRadio::profile() const
{
    ::nlc::link::RadioProfile profile = subscription_.profile().value_or(described_);
    // The option is of the slowest radio on the channel, which may be another station's.
    profile.turnaround = std::max(described_.turnaround, profile.turnaround);
    profile.carrier_sense = carrier_sense_.value_or(profile.carrier_sense ||
                                                    described_.carrier_sense || has_busy_signal_);
    profile.is_replay = profile.is_replay || hears_replay_;
    return profile;
}

bool StationRadio::has_ended() const { return transmitter_ && gr::nlc::has_ended(*transmitter_); }

} // namespace gr::nlc
