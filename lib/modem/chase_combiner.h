#pragma once

#include "modem/common/waveform.h"

#include <cstddef>
#include <optional>

namespace nlc::modem {

/// Chase combining: keeps the soft bits of a few bursts that failed, and adds a repeat's to them.
class ChaseCombiner {
public:
    struct Combined {
        Payload payload;
        std::size_t copies; ///< how many bursts were added up
    };

    /// Tries a failed burst with the earlier ones of its mode and size, and keeps it if that fails.
    std::optional<Combined> combine(const Detection& detection, SoftBits soft);

    /// Drops the copies of a payload that has arrived, so that they cannot yield it again.
    void forget(const Waveform& waveform, const Payload& payload);

private:
    struct Failure {
        Detection detection;
        SoftBits soft;
    };

    void keep(Failure failure);

    std::vector<Failure> failures_; ///< the oldest first
};

} // namespace nlc::modem
