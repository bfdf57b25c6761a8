#pragma once

#include "link/adaptive_packet.h"
#include "link/lru_map.h"

namespace nlc::link {

/// Header compression's contexts at a receiver: who writes to whom, and the last number.
class HeaderContexts {
public:
    /// A station that only listens has no `own` call sign, and reads everybody's packets.
    explicit HeaderContexts(std::string own) : own_(std::move(own)) {}

    void set(const MessageName& name);
    bool has(const MessageName& name) const;
    /// The name of a short packet's message, if it is the last of a context or follows that.
    std::optional<MessageName> name_of(ByteView packet) const;
    /// Who wrote to this station last, of the others.
    std::optional<std::string> last_to_write_to(const std::string& callsign) const;

private:
    using Contexts = LruMap<std::pair<std::string, std::string>, std::uint32_t>;
    /// A listener misses messages, so it looks further ahead in the latest conversations.
    static constexpr std::size_t latest_contexts = 4, listeners_reach = 3;
    static constexpr std::size_t max_overheard =
        max_data_candidates - latest_contexts * (listeners_reach - 1);

    std::string own_;
    Contexts to_us_{max_data_candidates}, overheard_{max_overheard};
};

} // namespace nlc::link
