#include "link/header_contexts.h"

#include "link/callsign.h"
#include "link/sequence_numbers.h"

namespace nlc::link {

void HeaderContexts::set(const MessageName& name)
{
    (name.to == own_ ? to_us_ : overheard_).use({name.from, name.to}, 0) = name.number;
}

bool HeaderContexts::has(const MessageName& name) const
{
    return (name.to == own_ ? to_us_ : overheard_).find({name.from, name.to});
}

std::optional<MessageName> HeaderContexts::name_of(ByteView packet) const
{
    const TagCheck tag(packet);
    // Others' first, so that a packet known to be theirs cannot pass for ours by chance.
    for (const Contexts* contexts : {&overheard_, &to_us_}) {
        std::size_t age = 0;
        const auto& entries = contexts->entries();
        for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry, ++age) {
            const auto& [ends, last] = *entry;
            const std::size_t reach =
                contexts == &overheard_ && age < latest_contexts ? listeners_reach : 1;
            for (std::uint32_t ahead = 0; ahead <= reach; ++ahead)
                if (MessageName name{ends.first, ends.second, (last + ahead) & number_mask};
                    tag.passes(name))
                    return name;
        }
    }
    return std::nullopt;
}

std::optional<std::string> HeaderContexts::last_to_write_to(const std::string& callsign) const
{
    const auto& entries = overheard_.entries();
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry)
        if (station_of(entry->first.second) == station_of(callsign))
            return entry->first.first;
    return std::nullopt;
}

} // namespace nlc::link
