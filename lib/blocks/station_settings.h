#pragma once

#include <gnuradio/nlc/station.h>

namespace gr::nlc {

/// Loads the models, and works out the modem's times. Throws on a bad option.
::nlc::link::Settings link_settings(const std::string& callsign, const station::options& options);

} // namespace gr::nlc
