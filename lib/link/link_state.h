#pragma once

#include "link/duplicate_filter.h"
#include "link/identification.h"
#include "link/peers.h"
#include "link/sequence_numbers.h"

namespace nlc::link {

/// What a link's sending and receiving sides share.
struct LinkState {
    LinkState(LinkSettings chosen, RadioProfile radio, ByteView memory)
        : settings(std::move(chosen)), timing(settings, std::move(radio)),
          duplicates(settings.listen ? "" : settings.callsign, memory)
    {
    }

    const LinkSettings settings;
    Timing timing;
    DuplicateFilter duplicates;
    ChannelAccess channel{settings, timing};
    Identification identification{settings, timing, channel};
    SequenceNumbers numbers{0};
    Peers peers;
    std::optional<Speed> broadcast_speed;
};

} // namespace nlc::link
