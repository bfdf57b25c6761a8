#pragma once

#include "blocks/radio_subscription.h"
#include "blocks/wiring.h"
#include <gnuradio/nlc/station.h>

#include <atomic>

namespace gr::nlc {

inline const pmt::pmt_t to_radio_port = pmt::intern("to_radio");
inline const pmt::pmt_t from_radio_port = pmt::intern("from_radio");

/// The radio of a station block: the block that it is connected to, if that has a
/// `radio_reporter`, and otherwise what its options say.
class StationRadio {
public:
    /// Throws on a bad option. `on_news` is called in the radio's thread.
    StationRadio(const station::options& options, std::function<void()> on_news);

    /// Call from `start`. Returns whether it is another radio than before.
    bool find_in(const Wiring& wiring);

    /// Any thread may ask.
    ::nlc::link::RadioProfile profile() const;
    bool is_occupied() const { return subscription_.is_occupied(); }
    bool ignores_busy() const { return carrier_sense_ == false; }

    std::vector<RadioSubscription::Report> take_reports() { return subscription_.take_reports(); }
    /// Whether packets wait on a block for their reports. Nothing tells us when that ends.
    bool needs_watching() const { return transmitter_.has_value(); }
    bool has_ended() const;

private:
    const ::nlc::link::RadioProfile described_;
    const std::optional<bool> carrier_sense_;
    RadioSubscription subscription_;
    std::optional<Neighbour> transmitter_;
    std::atomic<bool> has_busy_signal_{false}, hears_replay_{false};
};

} // namespace gr::nlc
