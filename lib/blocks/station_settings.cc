#include "blocks/station_settings.h"

#include <gnuradio/nlc/burst_tx.h>
#include <nlc/error.h>
#include <nlc/text_file.h>

#include <cmath>
#include <random>

namespace gr::nlc {
namespace {

/// burst_rx reads the header of a `robust` burst, the slowest to show, after so many symbols.
constexpr double symbols_until_busy = 540;

/// As for AX.25: its addresses, flags and CRC, and the bits that it stuffs in.
constexpr double foreign_header_bytes = 20;
constexpr double foreign_bits_per_byte = 8.3;

void set_modem(::nlc::link::Settings& settings, const station::options& options)
{
    if (!(options.bit_rate >= 0 && std::isfinite(options.bit_rate)))
        throw ::nlc::InputError("bit_rate must be 0 or a positive number");
    if (options.bit_rate > 0) {
        settings.airtime = [rate = options.bit_rate](std::size_t bytes) {
            return (bytes + foreign_header_bytes) * foreign_bits_per_byte / rate;
        };
        return;
    }
    settings.airtime = [mode = options.mode, rate = options.symbol_rate](std::size_t bytes) {
        return burst_tx::airtime(bytes, mode, rate);
    };
    settings.airtime(1); // It throws on a bad mode or rate.
    settings.sense_time = symbols_until_busy / options.symbol_rate;
}

} // namespace

::nlc::link::Settings link_settings(const std::string& callsign, const station::options& options)
{
    ::nlc::link::Settings settings;
    settings.callsign = callsign;
    settings.listen = options.listen;
    settings.mtu = options.mtu;
    settings.retries = options.retries;
    settings.ack_timeout = options.ack_timeout;
    settings.turnaround = options.turnaround;
    settings.duty_cycle = options.duty_cycle;
    settings.duty_window = options.duty_window;
    settings.seal = options.seal;
    settings.max_text = options.max_text;
    settings.old_chat = options.old_chat;
    settings.seed = std::random_device()();
    set_modem(settings, options);
    settings.models.push_back(::nlc::load_model(options.model));
    for (const std::string& name : options.more_models)
        settings.models.push_back(::nlc::load_model(name));
    return settings;
}

::nlc::Bytes read_memory_file(const std::string& path)
{
    constexpr std::size_t more_than_full_tables = 1 << 20;
    std::error_code ignored;
    if (path == "-" || std::filesystem::is_other(path, ignored))
        throw ::nlc::InputError("the station's memory must be a regular file");
    return std::filesystem::exists(path, ignored) ? ::nlc::read_file(path, more_than_full_tables)
                                                  : "";
}

} // namespace gr::nlc
