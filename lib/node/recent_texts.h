#pragma once

#include "link/callsign.h"
#include "link/lru_map.h"

#include <nlc/context.h>

#include <deque>

namespace nlc::node {

/// The last messages from one station to another, as contexts for the next.
///
/// A sender forgets them when one may not have arrived, and a receiver never does. So the sender's
/// are the last few of the receiver's, unless that has restarted.
class RecentTexts {
public:
    void add(const std::string& from, const std::string& to, std::string_view text)
    {
        std::deque<std::string>& texts = streams_.use(ends(from, to), {});
        if (texts.size() == texts_kept)
            texts.pop_front();
        texts.emplace_back(text.substr(text.size() - std::min(text.size(), bytes_kept)));
    }

    void forget(const std::string& from, const std::string& to) { streams_.erase(ends(from, to)); }

    /// Of the last message, of the last two, and so on.
    std::vector<Context> contexts(const std::string& from, const std::string& to) const
    {
        std::vector<Context> all;
        if (const auto* texts = streams_.find(ends(from, to)))
            for (auto text = texts->rbegin(); text != texts->rend(); ++text)
                all.emplace_back(all.empty() ? *text : *text + '\n' + all.back().text());
        return all;
    }

private:
    using Ends = std::pair<std::string, std::string>;
    static constexpr std::size_t texts_kept = 4, bytes_kept = 2048, max_streams = 64;

    static Ends ends(const std::string& from, const std::string& to)
    {
        return {link::station_of(from), link::station_of(to)};
    }

    link::LruMap<Ends, std::deque<std::string>> streams_{max_streams};
};

} // namespace nlc::node
