#include <gnuradio/nlc/text_sink.h>

#include "blocks/message_server.h"

#include <fmt/core.h>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>
#include <nlc/text.h>

#include <cstring>
#include <fstream>
#include <iostream>

namespace gr::nlc {
namespace {

class text_sink_impl final : public text_sink, public message_server {
public:
    text_sink_impl(const std::string& path, std::string prefix)
        : gr::block("nlc_text_sink", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          message_server(*this, default_max_backlog), output_(path.empty() ? std::cout : file_),
          prefix_(std::move(prefix))
    {
        message_port_register_out(written_port);
        if (!path.empty())
            file_.open(path, std::ios::app);
        if (!path.empty() && !file_)
            throw ::nlc::InputError(
                fmt::format("cannot write {}: {}", ::nlc::printable(path), std::strerror(errno)));
    }

private:
    void serve(const pmt::pmt_t& message) override
    {
        const std::string cause = cause_of(message);
        const std::string text = cause.empty() ? unpack_pdu(message).bytes : "error: " + cause;
        const std::string line = prefix_ + ::nlc::printable(text) + '\n';
        output_.clear();
        if (!(output_ << line << std::flush))
            throw ::nlc::Error(fmt::format("cannot write the text: {}", std::strerror(errno)));
        count_message(text.size(), line.size());
        message_port_pub(written_port, message);
    }

    std::ofstream file_;
    std::ostream& output_;
    std::string prefix_;
};

} // namespace

text_sink::sptr text_sink::make(const std::string& path, const std::string& prefix)
{
    return gnuradio::make_block_sptr<text_sink_impl>(path, prefix);
}

} // namespace gr::nlc
