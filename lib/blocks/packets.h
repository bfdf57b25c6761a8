#pragma once

#include "blocks/messages.h"

#include <deque>
#include <optional>

/// Packets of a tagged byte stream, gathered and sent piece by piece so that no buffer limits them.
namespace gr::nlc {

struct Packet {
    ::nlc::Bytes bytes;
    /// Without the length tag. Offsets count from the packet's first byte.
    std::vector<tag_t> tags;
    /// Why these bytes are no whole packet; null if they are one.
    const char* fault = nullptr;
};

class PacketGatherer {
public:
    explicit PacketGatherer(pmt::pmt_t length_key) : length_key_(std::move(length_key)) {}

    /// Takes bytes from the start of `input`, at most to the end of a packet, and returns how many.
    /// `tags` are those on `input`, whose first byte has the offset `offset`.
    std::size_t take(::nlc::ByteView input, std::uint64_t offset, std::vector<tag_t> tags);

    bool is_within_packet() const { return missing_ > 0; }

    /// Hands over what has been gathered of an unfinished packet, as a fault, and awaits no more.
    void abandon(const char* fault);

    /// The oldest finished packet or fault, if there is one.
    std::optional<Packet> next();

private:
    void give_up(const char* fault);
    void start_packet(const pmt::pmt_t& length);

    pmt::pmt_t length_key_;
    Packet current_;
    std::uint64_t missing_ = 0;
    bool too_long_ = false;
    std::deque<Packet> finished_;
};

class PacketSender {
public:
    explicit PacketSender(pmt::pmt_t length_key) : length_key_(std::move(length_key)) {}

    /// Throws InputError if the packet is empty.
    void push(Packet packet);
    std::size_t waiting() const { return queue_.size(); }

    /// Goes back to the start of a packet that is half sent.
    void rewind() { sent_ = 0; }

    /// Fills `output`, which is at `offset` in its stream, and returns how many bytes it wrote.
    int send(char* output, int room, std::uint64_t offset, std::vector<tag_t>& tags);

private:
    pmt::pmt_t length_key_;
    std::deque<Packet> queue_;
    std::size_t sent_ = 0;
};

/// Throws InputError if there are none.
void require_bytes_to_tag(::nlc::ByteView bytes);

struct StreamInput {
    int bytes = 0;
    /// No more will come than `bytes`.
    bool ended = false;
};

/// What waits at a block's first stream input, if it has one.
StreamInput stream_input_of(const gr::block& block);

tag_t tag_at(std::uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value);

/// Throws InputError if `key` is empty.
pmt::pmt_t length_key_of(const std::string& key);

} // namespace gr::nlc
