#pragma once

#include "link/link.h"
#include "node/frame_reader.h"
#include "node/frame_writer.h"

namespace nlc::node {

/// A text has arrived, or a batch of them.
struct Arrival {
    std::vector<link::Received> messages;
    std::optional<Signal> signal;
    /// The link holds it until it is accepted. A plain frame has none.
    std::optional<link::Delivery> delivery;
    /// A bit for each frame of the batch that gave no text.
    std::uint32_t unreadable = 0;
};

/// The codec on top of the link: what nodes and `link::Station` share.
class TextLink {
public:
    /// Throws InputError on a bad argument.
    TextLink(LinkSettings settings, Coding coding, RadioProfile radio, ByteView memory);

    link::Link& link() { return link_; }
    const link::Link& link() const { return link_; }

    FrameWriter& writer() { return writer_; }
    const FrameWriter& writer() const { return writer_; }

    /// Takes a packet, a plain frame, or a packet of version 1.0's chat. Returns the text that it
    /// completes, which comes after the `events` that it adds.
    std::optional<Arrival> hear(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                                const Stop& stop, link::LinkEvents& events);

private:
    /// These throw DecodeError.
    std::optional<Arrival> read(link::Delivery delivery, Seconds now, const Stop& stop,
                                link::LinkEvents& events);
    Decoded decode(ByteView frame, bool may_be_long, Seconds now, const Stop& stop,
                   const std::vector<Context>& contexts = {});

    link::Link link_;
    const Coding coding_;
    FrameReader frames_;
    FrameWriter writer_{coding_, link_.settings().callsign};
    RecentTexts received_;
};

} // namespace nlc::node
