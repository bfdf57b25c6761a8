#include <gnuradio/nlc/archive_sink.h>

#include "blocks/message_server.h"

#include <gnuradio/io_signature.h>
#include <nlc/archive.h>

#include <cmath>

namespace gr::nlc {
namespace {

// Messages that wait together share one sync of the disk, up to these limits on memory.
constexpr std::size_t max_batch_messages = 4096;
constexpr std::size_t max_batch_bytes = 1 << 20;

/// An SNR or a label of the wrong kind is left out, since the message is what matters.
::nlc::archive::Record record_of(const pmt::pmt_t& message)
{
    static const pmt::pmt_t snr_key = pmt::intern("snr_db");
    static const pmt::pmt_t label_key = pmt::intern("label");
    Pdu pdu = unpack_pdu(message);
    ::nlc::archive::Record record{std::move(pdu.bytes)};
    record.time = std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());

    const pmt::pmt_t snr = pmt::dict_ref(pdu.metadata, snr_key, pmt::PMT_NIL);
    if ((pmt::is_real(snr) || pmt::is_integer(snr)) &&
        std::abs(pmt::to_double(snr)) <= ::nlc::archive::max_snr_db)
        record.snr_db = pmt::to_double(snr);
    const pmt::pmt_t label = pmt::dict_ref(pdu.metadata, label_key, pmt::PMT_NIL);
    if (pmt::is_symbol(label) || pmt::is_u8vector(label))
        record.label = unpack_pdu(label).bytes;

    ::nlc::archive::check_limits(record);
    return record;
}

class archive_sink_impl final : public archive_sink, public message_server {
public:
    archive_sink_impl(const std::string& path, std::size_t max_backlog)
        : gr::block("nlc_archive_sink", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          message_server(*this, max_backlog),
          path_(path.empty() ? path : std::filesystem::absolute(path).string())
    {
        message_port_register_out(written_port);
        writer();
    }

    bool start() override
    {
        log_failure([this] { writer(); });
        return message_server::start();
    }

    bool stop() override
    {
        // lock() stops the block too, and the whole flowgraph waits for it.
        if (writer_)
            log_failure([this] { writer_->fold_if_quick(); });
        writer_.reset();
        return gr::block::stop();
    }

private:
    ::nlc::archive::Writer& writer()
    {
        if (!writer_) {
            ::nlc::archive::WriterOptions options;
            options.on_fold_error = [this](const std::string& cause) {
                d_logger->warn("the journal stays uncompressed for now: {}", cause);
            };
            writer_.emplace(path_, options);
        }
        return *writer_;
    }

    void log_failure(const std::function<void()>& action)
    {
        try {
            action();
        } catch (const std::exception& error) {
            d_logger->warn("{}", error.what());
        }
    }

    void serve(const pmt::pmt_t& first) override
    {
        pmt::pmt_t message = first;
        std::vector<pmt::pmt_t> messages;
        std::vector<::nlc::archive::Record> records;
        for (std::size_t taken = 1, bytes = 0; message; ++taken) {
            try {
                bytes += records.emplace_back(record_of(message)).text.size();
                messages.push_back(message);
            } catch (const std::exception& error) {
                refuse_message(message, error.what());
            }
            const bool full = taken == max_batch_messages || bytes >= max_batch_bytes;
            message = full ? nullptr : take();
        }
        show_load(1);
        store(records, messages);
    }

    void store(const std::vector<::nlc::archive::Record>& records,
               const std::vector<pmt::pmt_t>& messages)
    {
        try {
            writer().append(records);
            for (const auto& record : records)
                count_message(record.text.size(), record.text.size());
            for (const auto& message : messages)
                message_port_pub(written_port, message);
        } catch (const std::exception& error) {
            for (const auto& message : messages)
                refuse_message(message, error.what());
        }
    }

    std::string path_;
    std::optional<::nlc::archive::Writer> writer_;
};

} // namespace

archive_sink::sptr archive_sink::make(const std::string& path, std::size_t max_backlog)
{
    return gnuradio::make_block_sptr<archive_sink_impl>(path, max_backlog);
}

} // namespace gr::nlc
