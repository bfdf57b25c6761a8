#include <nlc/modem.h>

#include "modem/rate_receiver.h"

#include <algorithm>
#include <iterator>

namespace nlc::modem {

Band hull(const std::vector<Band>& bands)
{
    Band all = bands.at(0);
    for (const Band& band : bands)
        all = {std::min(all.low, band.low), std::max(all.high, band.high)};
    return all;
}

class Receiver::Impl {
public:
    std::vector<std::unique_ptr<RateReceiver>> rates;
    std::size_t flush_samples = 0;
};

Receiver::Receiver(double samp_rate, double symbol_rate, double max_freq_offset,
                   const std::vector<double>& more_rates)
    : impl_(std::make_unique<Impl>())
{
    impl_->rates.push_back(std::make_unique<RateReceiver>(samp_rate, symbol_rate, max_freq_offset));
    double slowest = symbol_rate;
    for (const double rate : more_rates) {
        impl_->rates.push_back(
            std::make_unique<RateReceiver>(samp_rate, rate, std::min(max_freq_offset, 32 * rate)));
        slowest = std::min(slowest, rate);
    }
    impl_->flush_samples = 64 * samp_rate / slowest;
}

Receiver::Receiver(Receiver&&) noexcept = default;
Receiver& Receiver::operator=(Receiver&&) noexcept = default;
Receiver::~Receiver() = default;

std::vector<Event> Receiver::receive(const Sample* samples, std::size_t count)
{
    std::vector<Event> events;
    for (const auto& rate : impl_->rates) {
        std::vector<Event> more = rate->receive(samples, count);
        std::move(more.begin(), more.end(), std::back_inserter(events));
    }
    return events;
}

std::vector<Event> Receiver::flush()
{
    const Samples silence(impl_->flush_samples);
    return receive(silence.data(), silence.size());
}

} // namespace nlc::modem
