#include "modem/modes.h"

#include "modem/piloted/format.h"
#include "modem/steady/format.h"

#include <fmt/core.h>

#include <cmath>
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

std::string_view checked_mode(std::string_view mode) { return mode_named(mode).name(); }

std::size_t symbol_count(std::size_t payload_bytes, std::string_view mode)
{
    check_payload_size(payload_bytes);
    return mode_named(mode).symbol_count(payload_bytes);
}

double airtime(std::size_t payload_bytes, std::string_view mode, double symbol_rate)
{
    check_payload_size(payload_bytes);
    if (!(symbol_rate > 0 && std::isfinite(symbol_rate)))
        throw std::invalid_argument("symbol_rate must be a positive number");
    return airtime_symbols(mode_named(mode), payload_bytes) / symbol_rate;
}

} // namespace nlc::modem
