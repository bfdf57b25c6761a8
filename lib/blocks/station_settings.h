#pragma once

#include <gnuradio/nlc/station.h>

namespace gr::nlc {

/// Loads the models, and works out the modem's times. Throws on a bad option.
::nlc::link::Settings link_settings(const std::string& callsign, const station::options& options);

/// Empty if `path` is, or if there is no such file yet.
::nlc::Bytes read_memory_file(const std::string& path);

} // namespace gr::nlc
