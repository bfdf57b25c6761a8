#pragma once

#include "coding/bytes.h"

/// Frame aggregation: queued payloads share one number, one keying and one reply.
namespace nlc::link {

/// A refusal has a bit for each.
inline constexpr std::size_t max_batch_payloads = 32;

inline void add_to_batch(Bytes& batch, ByteView payload)
{
    ByteWriter writer;
    writer.string(payload);
    batch += writer.finish();
}

/// Throws FormatError.
inline std::vector<ByteView> payloads_of_batch(ByteView batch)
{
    std::vector<ByteView> payloads;
    for (ByteReader reader(batch); !reader.rest().empty();) {
        require_format(payloads.size() < max_batch_payloads, "a batch has too many messages");
        payloads.push_back(reader.string());
    }
    return payloads;
}

} // namespace nlc::link
