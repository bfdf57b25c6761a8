#include "modem/modes.h"

#include "modem/piloted/format.h"
#include "modem/steady/format.h"
#include "modem/turbo/format.h"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>
#include <string>

namespace nlc::modem {

const std::vector<const Waveform*>& all_modes()
{
    static const std::vector<const Waveform*> modes = [] {
        std::vector<const Waveform*> list{&steady::waveform(), &piloted::robust(), &piloted::fast(),
                                          &piloted::brief()};
        const piloted::Guests& guests = turbo::waveforms();
        list.insert(list.end(), guests.begin(), guests.end());
        return list;
    }();
    return modes;
}

const Waveform& mode_named(std::string_view name)
{
    for (const Waveform* waveform : all_modes())
        if (waveform->name() == name)
            return *waveform;
    std::string names;
    for (const std::string_view known : mode_names())
        names.append(known).append(", ");
    throw std::invalid_argument(fmt::format("mode must be one of {}not '{}'", names, name));
}

void check_symbol_rate(double symbol_rate)
{
    if (!(symbol_rate > 0 && std::isfinite(symbol_rate)))
        throw std::invalid_argument("symbol_rate must be a positive number");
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
    check_symbol_rate(symbol_rate);
    return airtime_symbols(mode_named(mode), payload_bytes) / symbol_rate;
}

} // namespace nlc::modem
