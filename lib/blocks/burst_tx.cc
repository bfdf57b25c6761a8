#include <gnuradio/nlc/burst_tx.h>

#include "blocks/packets.h"
#include "blocks/pdu_sender.h"
#include "blocks/station_metadata.h"
#include "blocks/tx_time.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/nlc/radio_reporter.h>
#include <nlc/error.h>
#include <nlc/node.h>

#include <atomic>
#include <cmath>
#include <cstdint>

namespace gr::nlc {
namespace {

const pmt::pmt_t sent_port = pmt::intern("sent");

struct BurstSettings {
    double samp_rate;
    double symbol_rate;
    float amplitude;
    std::uint64_t pad_before, pad_after, pad_multiple;
    bool continuous;
    pmt::pmt_t length_key;
    std::size_t max_backlog;
};

class burst_tx_impl final : public burst_tx, public pdu_sender {
public:
    burst_tx_impl(BurstSettings settings, const std::string& mode)
        : gr::block("nlc_burst_tx", io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          pdu_sender(*this, settings.max_backlog), settings_(std::move(settings)),
          next_mode_(::nlc::modem::checked_mode(mode).data()), reporter_(unique_id(), profile())
    {
        message_port_register_out(sent_port);
    }

    void set_mode(const std::string& mode) override
    {
        next_mode_ = ::nlc::modem::checked_mode(mode).data();
        reporter_.set_profile(profile());
    }
    std::string mode() const override { return next_mode_.load(); }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        auto* const out = static_cast<gr_complex*>(outputs[0]);
        if (const Pdu* pdu = pdu_to_send())
            return send(*pdu, out, room);
        if (has_sent_all())
            return WORK_DONE;
        const int zeros = settings_.continuous ? room : 0;
        std::fill_n(out, zeros, 0);
        return zeros;
    }

private:
    void check(const Pdu& pdu) const override
    {
        ::nlc::modem::check_payload_size(pdu.bytes.size());
        tx_time_of(pdu);
        const ::nlc::link::Speed speed = speed_of(pdu);
        ::nlc::modem::airtime(pdu.bytes.size(), speed.mode, speed.symbol_rate);
        ::nlc::modem::checked_samples_per_symbol(settings_.samp_rate, speed.symbol_rate);
    }

    ::nlc::link::Speed speed_of(const Pdu& pdu) const
    {
        return tx_speed_in(pdu.metadata, {next_mode_.load(), settings_.symbol_rate});
    }

    void on_dropped(const Pdu& pdu) override { reporter_.refused(pdu.bytes, overload_cause()); }

    void rewind() override { sent_ = 0; }

    ::nlc::link::RadioProfile profile() const
    {
        // What an SDR hears by default.
        constexpr double rate_divisors[] = {1, 4, 16};
        constexpr ::nlc::link::Seconds longest_transmission = 100;
        std::vector<::nlc::link::Speed> choices;
        for (const std::string_view mode : ::nlc::modem::mode_names())
            for (const double divisor : rate_divisors)
                choices.push_back({std::string(mode), settings_.symbol_rate / divisor});
        auto profile =
            ::nlc::node::adaptive_profile({next_mode_.load(), settings_.symbol_rate},
                                          std::move(choices), longest_transmission, false);
        profile.turnaround = 0;
        profile.reports_sent = true;
        return profile;
    }

    /// Writes the next piece of the PDU's burst.
    int send(const Pdu& pdu, gr_complex* out, std::uint64_t room)
    {
        if (sent_ == 0)
            begin_burst(pdu);
        const std::uint64_t count = std::min(room, length_ - sent_);
        modulator_.render(static_cast<std::int64_t>(sent_ - settings_.pad_before), count, out);
        sent_ += count;
        if (sent_ == length_) {
            add_item_tag(0, nitems_written(0) + count - 1, pmt::intern("tx_eob"), pmt::PMT_T);
            const std::uint64_t padding = length_ - settings_.pad_before - modulator_.size();
            report_sent(pdu, nitems_written(0) + count - length_);
            finish_pdu(nitems_written(0) + count - padding);
            sent_ = 0;
        }
        return count;
    }

    void begin_burst(const Pdu& pdu)
    {
        const ::nlc::modem::Payload payload(pdu.bytes.begin(), pdu.bytes.end());
        const ::nlc::link::Speed speed = speed_of(pdu);
        mode_ = speed.mode;
        modulator_ = {payload, settings_.samp_rate, speed.symbol_rate, mode_, settings_.amplitude};
        const std::uint64_t needed = settings_.pad_before + modulator_.size() + settings_.pad_after;
        const std::uint64_t multiple = settings_.pad_multiple;
        length_ = (needed + multiple - 1) / multiple * multiple;
        add_item_tag(0, nitems_written(0), settings_.length_key, pmt::from_long(length_));
        add_item_tag(0, nitems_written(0), pmt::intern("tx_sob"), pmt::PMT_T);
        if (const pmt::pmt_t time = tx_time_of(pdu))
            add_item_tag(0, nitems_written(0), tx_time_key, time);
    }

    void report_sent(Pdu pdu, std::uint64_t first_sample)
    {
        put(pdu.metadata, "mode", pmt::intern(mode_));
        put(pdu.metadata, "sample", pmt::from_uint64(first_sample));
        put(pdu.metadata, "airtime", pmt::from_double(length_ / settings_.samp_rate));
        message_port_pub(sent_port, pack_pdu(pdu));
        reporter_.sent(pdu.bytes);
    }

    BurstSettings settings_;
    std::atomic<const char*> next_mode_;
    radio_reporter reporter_;
    std::string mode_;
    ::nlc::modem::Modulator modulator_;
    std::uint64_t length_ = 0;
    std::uint64_t sent_ = 0;
};

} // namespace

burst_tx::sptr burst_tx::make(double samp_rate, double symbol_rate, float amplitude,
                              unsigned pad_before, unsigned pad_after, unsigned pad_multiple,
                              bool continuous, const std::string& length_tag_key,
                              std::size_t max_backlog, const std::string& mode)
{
    if (!(amplitude > 0 && std::isfinite(amplitude)))
        throw ::nlc::InputError("amplitude must be a positive number");
    if (pad_multiple == 0)
        throw ::nlc::InputError("pad_multiple must be at least 1");
    ::nlc::modem::checked_samples_per_symbol(samp_rate, symbol_rate);
    return gnuradio::make_block_sptr<burst_tx_impl>(
        BurstSettings{samp_rate, symbol_rate, amplitude, pad_before, pad_after, pad_multiple,
                      continuous, length_key_of(length_tag_key), max_backlog},
        mode);
}

std::size_t burst_tx::symbols(std::size_t payload_bytes, const std::string& mode)
{
    return ::nlc::modem::symbol_count(payload_bytes, mode);
}

double burst_tx::airtime(std::size_t payload_bytes, const std::string& mode, double symbol_rate)
{
    if (!(symbol_rate > 0 && std::isfinite(symbol_rate)))
        throw ::nlc::InputError("symbol_rate must be a positive number");
    return ::nlc::modem::airtime(payload_bytes, mode, symbol_rate);
}

} // namespace gr::nlc
