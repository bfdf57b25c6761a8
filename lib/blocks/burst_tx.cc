#include <gnuradio/nlc/burst_tx.h>

#include "blocks/packets.h"
#include "blocks/pdu_sender.h"
#include "blocks/tx_time.h"
#include "modem/modulator.h"

#include <gnuradio/io_signature.h>
#include <nlc/error.h>

namespace gr::nlc {
namespace {

struct BurstSettings {
    double samples_per_symbol;
    float amplitude;
    std::uint64_t pad_before, pad_after, pad_multiple;
    bool continuous;
    pmt::pmt_t length_key;
    std::size_t max_backlog;
};

class burst_tx_impl final : public burst_tx, public pdu_sender {
public:
    explicit burst_tx_impl(BurstSettings settings)
        : gr::block("nlc_burst_tx", io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          pdu_sender(*this, settings.max_backlog), settings_(std::move(settings))
    {
    }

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
    }

    void rewind() override { sent_ = 0; }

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
            finish_pdu(nitems_written(0) + count - padding);
            sent_ = 0;
        }
        return count;
    }

    void begin_burst(const Pdu& pdu)
    {
        const ::nlc::modem::Payload payload(pdu.bytes.begin(), pdu.bytes.end());
        modulator_ = {payload, settings_.samples_per_symbol,
                      settings_.amplitude / ::nlc::modem::peak_to_rms};
        const std::uint64_t needed = settings_.pad_before + modulator_.size() + settings_.pad_after;
        const std::uint64_t multiple = settings_.pad_multiple;
        length_ = (needed + multiple - 1) / multiple * multiple;
        add_item_tag(0, nitems_written(0), settings_.length_key, pmt::from_long(length_));
        add_item_tag(0, nitems_written(0), pmt::intern("tx_sob"), pmt::PMT_T);
        if (const pmt::pmt_t time = tx_time_of(pdu))
            add_item_tag(0, nitems_written(0), tx_time_key, time);
    }

    BurstSettings settings_;
    ::nlc::modem::Modulator modulator_;
    std::uint64_t length_ = 0;
    std::uint64_t sent_ = 0;
};

} // namespace

burst_tx::sptr burst_tx::make(double samp_rate, double symbol_rate, float amplitude,
                              unsigned pad_before, unsigned pad_after, unsigned pad_multiple,
                              bool continuous, const std::string& length_tag_key,
                              std::size_t max_backlog)
{
    if (!(amplitude > 0 && std::isfinite(amplitude)))
        throw ::nlc::InputError("amplitude must be a positive number");
    if (pad_multiple == 0)
        throw ::nlc::InputError("pad_multiple must be at least 1");
    return gnuradio::make_block_sptr<burst_tx_impl>(BurstSettings{
        ::nlc::modem::checked_samples_per_symbol(samp_rate, symbol_rate), amplitude, pad_before,
        pad_after, pad_multiple, continuous, length_key_of(length_tag_key), max_backlog});
}

std::size_t burst_tx::symbols(std::size_t payload_bytes)
{
    ::nlc::modem::check_payload_size(payload_bytes);
    return ::nlc::modem::burst_symbols(payload_bytes);
}

} // namespace gr::nlc
