#pragma once

#include "link/frame_reader.h"
#include "link/history.h"
#include "link/parts.h"
#include "link/replies.h"

#include <tuple>

namespace nlc::link {

/// A packet or a frame, and how it came.
struct Heard {
    /// Without a packet's seal.
    ByteView bytes;
    std::size_t bytes_on_air;
    std::optional<Signal> signal;
    Seconds now;
    const Stop& stop;
};

/// Turns what other stations send into text, once and in order, and decides what to answer.
class Receiver {
public:
    Receiver(const Settings& settings, const Timing& timing, Replies& replies, ByteView memory);

    /// `data` is for this station, for all, or for anyone if the station only listens.
    void take(const Data& data, const Heard& heard, Events& events);

    /// For a plain frame, or one from version 1.0's chat. Those have no numbers, and get no reply.
    void take_frame(ByteView frame, std::string_view from, const Heard& heard, Events& events);

    Bytes memory() const { return history_.memory(); }

private:
    /// Its sender, addressee, number, check and how many parts it has.
    using MessageKey =
        std::tuple<std::string, std::string, std::uint32_t, std::uint16_t, std::size_t>;

    void take_part(const Data& part, const Heard& heard, Events& events);
    void show(const Data& data, ByteView frame, std::size_t packet_bytes, const Heard& heard,
              Events& events);
    void reply(const Data& data, const Heard& heard, const Answer& answer, Seconds hold = 0);

    const Settings& settings_;
    const Timing& timing_;
    Replies& replies_;
    History history_;
    FrameReader frames_;
    Recent<MessageKey, Assembly> assemblies_;
};

} // namespace nlc::link
