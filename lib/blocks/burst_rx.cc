#include <gnuradio/nlc/burst_rx.h>

#include "blocks/messages.h"

#include <gnuradio/io_signature.h>
#include <nlc/modem.h>

#include <atomic>
#include <variant>

namespace gr::nlc {
namespace {

const pmt::pmt_t symbols_port = pmt::intern("symbols");

pmt::pmt_t metadata_for(const ::nlc::modem::ReceivedBurst& burst)
{
    pmt::pmt_t metadata = pmt::make_dict();
    put(metadata, "mode", pmt::intern(std::string(burst.mode)));
    put(metadata, "symbol_rate", pmt::from_double(burst.symbol_rate));
    put(metadata, "frequency", pmt::from_double(burst.frequency_hz));
    put(metadata, "snr_db", pmt::from_double(burst.snr_db));
    put(metadata, "freq_offset", pmt::from_double(burst.freq_offset_hz));
    put(metadata, "sample", pmt::from_uint64(burst.position));
    put(metadata, "copies", pmt::from_long(burst.copies));
    put(metadata, "iq_swapped", pmt::from_bool(burst.iq_swapped));
    put(metadata, "is_fading", pmt::from_bool(burst.is_fading));
    return metadata;
}

class burst_rx_impl final : public burst_rx {
public:
    burst_rx_impl(double samp_rate, double symbol_rate, double max_freq_offset,
                  const std::vector<double>& more_rates)
        : gr::sync_block("nlc_burst_rx", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(0, 0, 0)),
          receiver_(samp_rate, symbol_rate, max_freq_offset, more_rates),
          hears_more_rates_(!more_rates.empty())
    {
        message_port_register_out(out_port);
        message_port_register_out(symbols_port);
        message_port_register_out(error_port);
        message_port_register_out(busy_port);
    }

    bool busy() const override { return busy_; }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        for (const auto& event :
             receiver_.receive(static_cast<const gr_complex*>(inputs[0]), count))
            std::visit([this](const auto& happened) { publish(happened); }, event);
        return count;
    }

private:
    void publish(const ::nlc::modem::ReceivedBurst& burst)
    {
        pmt::pmt_t metadata = metadata_for(burst);
        if (!burst.payload) {
            put(metadata, "payload_bytes", pmt::from_long(burst.payload_bytes));
            put(metadata, "error", pmt::intern("a burst could not be corrected"));
            count_error();
            message_port_pub(error_port, pack_pdu({metadata, {}}));
            return;
        }
        warn_of_swap(burst.iq_swapped);
        const std::size_t size = burst.payload->size();
        count_message(size, size);
        message_port_pub(out_port, pmt::cons(metadata, pmt::init_u8vector(size, *burst.payload)));
        message_port_pub(symbols_port, pmt::cons(metadata, pmt::init_c32vector(burst.symbols.size(),
                                                                               burst.symbols)));
    }

    void publish(const ::nlc::modem::BusyChange& change)
    {
        // At one rate the port only ever alternates, which flowgraphs may count on.
        if (busy_.exchange(change.busy) == change.busy && !hears_more_rates_)
            return;
        pmt::pmt_t metadata = pmt::make_dict();
        put(metadata, "sample", pmt::from_uint64(change.position));
        if (change.busy) {
            const ::nlc::modem::Band all = hull(change.bands);
            put(metadata, "low", pmt::from_double(all.low));
            put(metadata, "high", pmt::from_double(all.high));
        }
        message_port_pub(busy_port, pmt::cons(metadata, pmt::from_bool(change.busy)));
    }

    /// An echo now and then makes one burst look mirrored, so one among upright ones is let pass.
    void warn_of_swap(bool is_swapped)
    {
        if (is_swapped && !last_was_upright_ && !has_warned_of_swap_) {
            has_warned_of_swap_ = true;
            gr::logger(alias()).warn("I and Q seem swapped: bursts come with their spectrum "
                                     "mirrored. Weak ones are lost that way; swap them back");
        }
        last_was_upright_ = !is_swapped;
    }

    ::nlc::modem::Receiver receiver_;
    bool hears_more_rates_;
    std::atomic<bool> busy_{false};
    bool last_was_upright_ = false, has_warned_of_swap_ = false;
};

} // namespace

burst_rx::sptr burst_rx::make(double samp_rate, double symbol_rate, double max_freq_offset,
                              const std::vector<double>& more_rates)
{
    return gnuradio::make_block_sptr<burst_rx_impl>(samp_rate, symbol_rate, max_freq_offset,
                                                    more_rates);
}

} // namespace gr::nlc
