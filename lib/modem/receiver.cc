#include <nlc/modem.h>

#include "modem/receiver_bank.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace nlc::modem {
namespace {

// Memory grows with this ratio: at this one, each copy of the longest burst is 90 MB.
constexpr double max_offset_in_symbol_rates = 32;

std::vector<RateSearch> checked_searches(double samp_rate, double symbol_rate,
                                         double max_freq_offset,
                                         const std::vector<double>& more_rates)
{
    checked_samples_per_symbol(samp_rate, symbol_rate);
    // Past half the sample rate the search would only repeat itself.
    const double offset = std::min(max_freq_offset, samp_rate / 2);
    if (!(offset >= 0 && offset / symbol_rate <= max_offset_in_symbol_rates))
        throw std::invalid_argument(
            fmt::format("max_freq_offset ({}) must be 0 to {} times symbol_rate ({})",
                        max_freq_offset, max_offset_in_symbol_rates, symbol_rate));
    std::vector<RateSearch> searches{{symbol_rate, offset, true}};
    for (const double rate : more_rates) {
        checked_samples_per_symbol(samp_rate, rate);
        const auto is_same = [rate](const RateSearch& other) { return other.symbol_rate == rate; };
        if (std::none_of(searches.begin(), searches.end(), is_same))
            searches.push_back({rate, std::min(offset, max_offset_in_symbol_rates * rate)});
    }
    return searches;
}

} // namespace

Band hull(const std::vector<Band>& bands)
{
    Band all = bands.at(0);
    for (const Band& band : bands)
        all = {std::min(all.low, band.low), std::max(all.high, band.high)};
    return all;
}

class Receiver::Impl : public ReceiverBank {
public:
    using ReceiverBank::ReceiverBank;
};

Receiver::Receiver(double samp_rate, double symbol_rate, double max_freq_offset,
                   const std::vector<double>& more_rates)
{
    const double reach = max_freq_offset + half_bandwidth * symbol_rate;
    impl_ = std::make_unique<Impl>(
        samp_rate, checked_searches(samp_rate, symbol_rate, max_freq_offset, more_rates),
        Band{-reach, reach});
}

Receiver::Receiver(Receiver&&) noexcept = default;
Receiver& Receiver::operator=(Receiver&&) noexcept = default;
Receiver::~Receiver() = default;

std::vector<Event> Receiver::receive(const Sample* samples, std::size_t count)
{
    return impl_->receive(samples, count);
}

std::vector<Event> Receiver::flush()
{
    const Samples silence(impl_->flush_samples());
    return receive(silence.data(), silence.size());
}

bool Receiver::is_occupied(const Band& band) const { return impl_->is_occupied(band); }
double Receiver::level_db(const Band& band) const { return impl_->level_db(band); }
Band Receiver::quietest(double width) const { return impl_->quietest(width); }

} // namespace nlc::modem
