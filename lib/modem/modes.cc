#include "modem/modes.h"

#include "modem/piloted/format.h"
#include "modem/steady/format.h"

#include <fmt/core.h>

#include <stdexcept>

namespace nlc::modem {

std::array<const Waveform*, 3> all_modes()
{
    return {&steady::waveform(), &piloted::robust(), &piloted::fast()};
}

const Waveform& mode_named(std::string_view name)
{
    for (const Waveform* waveform : all_modes())
        if (waveform->name() == name)
            return *waveform;
    throw std::invalid_argument(fmt::format("mode must be steady, robust or fast, not '{}'", name));
}

std::size_t airtime_symbols(const Waveform& waveform, std::size_t payload_bytes)
{
    return waveform.symbol_count(payload_bytes) + 2 * pulse_reach + waveform.trailing_silence();
}

} // namespace nlc::modem
