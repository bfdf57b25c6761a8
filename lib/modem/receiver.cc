#include "modem/receiver.h"

#include "modem/steady/demodulator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace nlc::modem {
namespace {

// Low enough for the weakest bursts. Noise passes it now and then, and is stopped by the CRC.
constexpr double min_header_evidence = 21;
// A million times less likely from noise, so that the count of damaged bursts means something.
constexpr double clear_header_evidence = 35;
// Bounds the work that a flood of headers can cause.
constexpr std::size_t max_arrivals = 16;
// Keeps the samples held, and the order of events, independent of how the caller cuts the stream.
constexpr double slice_symbols = 32;
// A very strong burst can also be read far off its frequency, from the cut ends of its pulses.
constexpr double same_start_symbols = 2 * pulse_reach + 2;
// What the matched filter reads before a burst's start, with room for the header's corrections.
constexpr double history_symbols = 2 * pulse_reach;

/// The search's reach in symbol rates. Past half the sample rate it would only repeat itself.
double checked_max_offset(double samp_rate, double symbol_rate, double max_freq_offset)
{
    // Memory grows with this ratio: at this one, each copy of the longest burst is 80 MB.
    constexpr double max_ratio = 32;
    checked_samples_per_symbol(samp_rate, symbol_rate);
    const double ratio = std::min(max_freq_offset, samp_rate / 2) / symbol_rate;
    if (!(ratio >= 0 && ratio <= max_ratio))
        throw std::invalid_argument(
            fmt::format("max_freq_offset ({}) must be 0 to {} times symbol_rate ({})",
                        max_freq_offset, max_ratio, symbol_rate));
    return ratio;
}

double measure_snr_db(const Samples& symbols, const Signs& sent)
{
    double amplitude = 0, power = 0;
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        amplitude += symbols[i].real() * sent[i];
        power += std::norm(symbols[i]);
    }
    const double signal = amplitude * amplitude / symbols.size();
    constexpr double min_noise_share = 1e-6;
    return 10 * std::log10(signal / std::max(power - signal, power * min_noise_share));
}

} // namespace

Receiver::Receiver(double samp_rate, double symbol_rate, double max_freq_offset)
    : symbol_rate_(symbol_rate),
      front_end_(checked_samples_per_symbol(samp_rate, symbol_rate),
                 checked_max_offset(samp_rate, symbol_rate, max_freq_offset) + half_bandwidth),
      samples_per_symbol_(front_end_.samples_per_symbol()),
      detector_(samples_per_symbol_, checked_max_offset(samp_rate, symbol_rate, max_freq_offset)),
      pulse_(samples_per_symbol_), stream_(history_symbols * samples_per_symbol_),
      stream_start_(-static_cast<double>(stream_.size())), next_block_(stream_start_)
{
}

std::vector<ReceivedBurst> Receiver::receive(const Sample* samples, std::size_t count)
{
    const std::size_t slice = slice_symbols * samples_per_symbol_ * front_end_.decimation();
    std::vector<ReceivedBurst> bursts;
    for (std::size_t done = 0; done < count; done += slice) {
        front_end_.process(samples + done, std::min(slice, count - done), stream_);
        find_preambles();
        read_headers();
        decode_ended(bursts);
        forget_old_samples();
    }
    return bursts;
}

void Receiver::find_preambles()
{
    for (; next_block_ + detector_.block_size() <= stream_end();
         next_block_ += detector_.block_step())
        for (const Position found : detector_.search(&stream_[next_block_ - stream_start_]))
            preambles_.push_back({next_block_ + found.start, found.frequency});
}

void Receiver::read_headers()
{
    std::vector<Position> waiting;
    for (Position position : preambles_) {
        if (MatchedFilter::end_of(position, header_symbols, samples_per_symbol_) > stream_end()) {
            waiting.push_back(position);
            continue;
        }
        const Header header = read_header(filter_at(position, header_symbols));
        position.start += header.delay * samples_per_symbol_;
        position.frequency += header.frequency;
        if (header.evidence() >= min_header_evidence)
            admit({position, header,
                   MatchedFilter::end_of(position, burst_symbols(header.payload_bytes),
                                         samples_per_symbol_)});
    }
    preambles_ = std::move(waiting);
}

void Receiver::admit(const Arrival& arrival)
{
    const auto causes_arrival = [&](const Arrival& other) { return is_echo(arrival, other); };
    const auto caused_by_arrival = [&](const Arrival& other) { return is_echo(other, arrival); };
    if ((last_delivered_ && causes_arrival(*last_delivered_)) ||
        std::any_of(arrivals_.begin(), arrivals_.end(), causes_arrival))
        return;
    arrivals_.erase(std::remove_if(arrivals_.begin(), arrivals_.end(), caused_by_arrival),
                    arrivals_.end());
    arrivals_.insert(std::find_if(arrivals_.begin(), arrivals_.end(),
                                  [&](const Arrival& other) { return other.end > arrival.end; }),
                     arrival);
    if (arrivals_.size() > max_arrivals)
        arrivals_.pop_back();
}

/// Whether `arrival` is only `source` again: found twice, or its payload resembling a header.
bool Receiver::is_echo(const Arrival& arrival, const Arrival& source) const
{
    const Header &echo = arrival.header, &original = source.header;
    const double lag = (arrival.position.start - source.position.start) / samples_per_symbol_;
    if (std::abs(lag) < same_start_symbols && echo.payload_bytes == original.payload_bytes)
        return echo.power * echo.match <= original.power * original.match;
    // A true burst that follows a cut-off one is either as clear as it was, or much weaker.
    return lag > -same_start_symbols && arrival.position.start < source.end &&
           echo.match < original.match / 2 && echo.power > original.power / 2;
}

void Receiver::decode_ended(std::vector<ReceivedBurst>& bursts)
{
    while (!arrivals_.empty() && arrivals_.front().end <= stream_end()) {
        const Arrival arrival = arrivals_.front();
        arrivals_.erase(arrivals_.begin());
        if (auto burst = decode(arrival)) {
            bursts.push_back(std::move(*burst));
            last_delivered_ = arrival;
        } else if (arrival.header.evidence() >= clear_header_evidence) {
            ++damaged_;
        }
    }
}

std::optional<ReceivedBurst> Receiver::decode(const Arrival& arrival) const
{
    const std::size_t count = burst_symbols(arrival.header.payload_bytes);
    Demodulated burst = demodulate(filter_at(arrival.position, count), arrival.header);
    Signs soft(count);
    std::transform(burst.symbols.begin(), burst.symbols.end(), soft.begin(),
                   [](Sample symbol) { return std::isfinite(symbol.real()) ? symbol.real() : 0; });
    auto payload = decode_payload(soft);
    if (!payload)
        return std::nullopt;
    const double snr_db = measure_snr_db(burst.symbols, burst_signs(*payload));
    const double position = std::max(0.0, arrival.position.start) * front_end_.decimation();
    return ReceivedBurst{
        std::move(*payload), snr_db, (arrival.position.frequency + burst.frequency) * symbol_rate_,
        static_cast<std::uint64_t>(std::llround(position)), std::move(burst.symbols)};
}

void Receiver::forget_old_samples()
{
    double oldest = next_block_;
    for (const Position& position : preambles_)
        oldest = std::min(oldest, position.start);
    for (const Arrival& arrival : arrivals_)
        oldest = std::min(oldest, arrival.position.start);
    const double unused =
        std::floor(oldest - history_symbols * samples_per_symbol_ - stream_start_);
    // Waiting until half are unused keeps the copying in proportion to the stream.
    if (2 * unused > stream_.size()) {
        stream_.erase(stream_.begin(), stream_.begin() + static_cast<std::ptrdiff_t>(unused));
        stream_start_ += unused;
    }
}

MatchedFilter Receiver::filter_at(Position position, std::size_t symbols) const
{
    position.start -= stream_start_;
    return {pulse_, samples_per_symbol_, stream_, position, symbols};
}

} // namespace nlc::modem
