#include "blocks/packets.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <nlc/error.h>

#include <algorithm>

namespace gr::nlc {
namespace {

constexpr const char* untagged = "these bytes have no valid length tag; check length_tag_key";
constexpr const char* cut_short = "the packet is cut short by the next length tag";
constexpr const char* too_long = "the packet is longer than any message or frame may be";

} // namespace

void require_bytes_to_tag(::nlc::ByteView bytes)
{
    if (bytes.empty())
        throw ::nlc::InputError("the message is empty, and a tagged stream has no empty packets");
}

StreamInput stream_input_of(const gr::block& block)
{
    const gr::block_detail_sptr run = block.detail();
    if (!run || run->ninputs() == 0)
        return {};
    const gr::buffer_reader_sptr reader = run->input(0);
    if (!reader)
        return {};
    const gr::thread::scoped_lock lock(*reader->mutex());
    return {reader->items_available(), reader->done()};
}

tag_t tag_at(std::uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = value;
    return tag;
}

pmt::pmt_t length_key_of(const std::string& key)
{
    if (key.empty())
        throw ::nlc::InputError("length_tag_key must not be empty");
    return pmt::intern(key);
}

void PacketGatherer::give_up(const char* fault)
{
    if (!current_.bytes.empty()) {
        current_.fault = too_long_ ? too_long : fault;
        finished_.push_back(std::exchange(current_, {}));
    }
}

void PacketGatherer::abandon(const char* fault)
{
    give_up(fault);
    missing_ = 0;
    too_long_ = false;
}

void PacketGatherer::start_packet(const pmt::pmt_t& length)
{
    give_up(cut_short);
    const bool is_signed = pmt::is_integer(length) && pmt::to_long(length) >= 0;
    const bool is_valid = is_signed || pmt::is_uint64(length);
    missing_ = is_valid ? pmt::to_uint64(length) : 0;
    too_long_ = missing_ > ::nlc::max_frame_bytes;
    if (is_valid && missing_ == 0)
        finished_.emplace_back();
}

std::size_t PacketGatherer::take(::nlc::ByteView input, std::uint64_t offset,
                                 std::vector<tag_t> tags)
{
    std::stable_sort(tags.begin(), tags.end(), tag_t::offset_compare);
    std::size_t size = input.size();
    for (const tag_t& tag : tags) {
        if (!pmt::eq(tag.key, length_key_))
            continue;
        if (tag.offset > offset) {
            size = tag.offset - offset;
            break;
        }
        start_packet(tag.value);
    }
    const bool in_packet = missing_ > 0;
    if (in_packet) {
        size = std::min<std::uint64_t>(size, missing_);
        missing_ -= size;
    }
    for (tag_t& tag : tags) {
        if (tag.offset < offset + size && !pmt::eq(tag.key, length_key_)) {
            tag.offset += current_.bytes.size() - offset;
            current_.tags.push_back(std::move(tag));
        }
    }
    current_.bytes += input.substr(0, size);

    // What is too long leaves in pieces, so that memory stays bounded.
    if (!in_packet ||
        (too_long_ && (missing_ == 0 || current_.bytes.size() > ::nlc::max_frame_bytes)))
        give_up(untagged);
    else if (missing_ == 0)
        finished_.push_back(std::exchange(current_, {}));
    too_long_ = too_long_ && missing_ > 0;
    return size;
}

std::optional<Packet> PacketGatherer::next()
{
    if (finished_.empty())
        return std::nullopt;
    Packet packet = std::move(finished_.front());
    finished_.pop_front();
    return packet;
}

void PacketSender::push(Packet packet)
{
    require_bytes_to_tag(packet.bytes);
    const auto length = pmt::from_long(static_cast<long>(packet.bytes.size()));
    packet.tags.insert(packet.tags.begin(), tag_at(0, length_key_, length));
    queue_.push_back(std::move(packet));
}

int PacketSender::send(char* output, int room, std::uint64_t offset, std::vector<tag_t>& tags)
{
    int written = 0;
    while (!queue_.empty() && written < room) {
        const Packet& packet = queue_.front();
        const std::size_t size = packet.bytes.copy(output + written, room - written, sent_);
        for (const tag_t& tag : packet.tags)
            if (tag.offset >= sent_ && tag.offset < sent_ + size)
                tags.emplace_back(tag).offset += offset + written - sent_;
        written += static_cast<int>(size);
        sent_ += size;
        if (sent_ == packet.bytes.size()) {
            queue_.pop_front();
            sent_ = 0;
        }
    }
    return written;
}

} // namespace gr::nlc
