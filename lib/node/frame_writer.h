#pragma once

#include "link/fragments.h"
#include "node/recent_texts.h"

#include <nlc/node.h>

namespace nlc::node {

/// Codes a station's own messages.
class FrameWriter {
public:
    /// `coding` must outlive it.
    FrameWriter(const Coding& coding, std::string callsign)
        : coding_(coding), callsign_(std::move(callsign))
    {
    }

    /// These two throw InputError. Any thread may call them.
    void require_within_limit(std::string_view text) const;
    Bytes frame_of(std::string_view text, const Stop& stop,
                   const Context& context = Context("")) const;
    static link::Payload payload_of(Bytes frame, std::size_t text_bytes);

    /// For the next message to that station, which may be coded against those before it. Throws
    /// InputError.
    link::Payload next_payload(const std::string& text, const std::string& to, const Stop& stop);
    void note(const Status& status);

private:
    link::Payload recoded(const std::string& text, const std::string& to, bool needed_context,
                          const Stop& stop);

    const Coding& coding_;
    const std::string callsign_;
    RecentTexts sent_;
    /// For each station, its refusals less what has arrived since. One of version 1.1 refuses all.
    link::LruMap<std::string, double> refusals_{1024};
};

} // namespace nlc::node
