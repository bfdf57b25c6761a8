#pragma once

#include "modem/rate_receiver.h"
#include "modem/spectrum_monitor.h"

#include <deque>

namespace nlc::modem {

/// A receiver for each of several symbol rates, behind one channel filter, with their events in
/// one order. Frequencies are in Hz from the stream's centre.
class ReceiverBank {
public:
    /// `channel` is what BusyChange::channel_busy tells of.
    ReceiverBank(double samp_rate, const std::vector<RateSearch>& searches, const Band& channel);

    std::vector<Event> receive(const Sample* samples, std::size_t count);
    /// How much silence brings out a burst that has just ended.
    std::size_t flush_samples() const { return flush_samples_; }

    // As in Receiver.
    bool is_occupied(const Band& band) const;
    double level_db(const Band& band) const { return monitor_.level_db(band); }
    Band quietest(double width) const;

private:
    struct Delivery {
        Payload payload;
        double symbol_rate;
        double middle; ///< of the burst, in input samples
    };

    void report_bursts(RateReceiver& receiver, std::vector<Event>& events);
    bool is_duplicate(const ReceivedBurst& burst);
    void report_busy(std::vector<Event>& events);

    double samp_rate_;
    Band channel_;
    ChannelFilter filter_;
    SpectrumMonitor monitor_;
    std::deque<RateReceiver> receivers_;
    std::size_t slice_samples_, flush_samples_;
    std::uint64_t position_ = 0;      ///< of the next input sample
    std::vector<Occupant> reported_;  ///< from the lowest up
    std::deque<Delivery> deliveries_; ///< the last few
};

} // namespace nlc::modem
