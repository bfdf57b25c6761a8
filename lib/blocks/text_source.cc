#include <gnuradio/nlc/text_source.h>

#include "blocks/messages.h"

#include <gnuradio/block_registry.h>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <condition_variable>
#include <filesystem>
#include <thread>

namespace gr::nlc {
namespace {

class text_source_impl final : public text_source {
public:
    text_source_impl(const std::string& path, double interval, bool repeat)
        : gr::block("nlc_text_source", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          path_(path), interval_(interval), repeat_(repeat)
    {
        constexpr double a_year = 31'536'000;
        if (!(interval >= 0 && interval <= a_year))
            throw ::nlc::InputError("interval must be from 0 seconds to a year");
        // Reading a pipe or a terminal could hold up stop() for ever.
        if (std::error_code ignored; path == "-" || std::filesystem::is_other(path, ignored))
            throw ::nlc::InputError(::nlc::printable(path) + " is not a regular file");
        reader_.emplace(path);
        message_port_register_out(out_port);
        message_port_register_out(error_port);
    }

    ~text_source_impl() override { join(); }

    bool start() override
    {
        stopping_ = false;
        thread_ = std::thread([this] { send_lines(); });
        return true;
    }

    bool stop() override
    {
        join();
        return true;
    }

private:
    using Seconds = std::chrono::duration<double>;

    void join()
    {
        {
            const std::lock_guard lock(mutex_);
            stopping_ = true;
        }
        wake_.notify_all();
        if (thread_.joinable())
            thread_.join();
    }

    /// False if the block was stopped meanwhile.
    bool sleep(Seconds time)
    {
        std::unique_lock lock(mutex_);
        return time.count() > 0 ? !wake_.wait_for(lock, time, [this] { return stopping_; })
                                : !stopping_;
    }

    /// `nmsgs` is only a hint, but a wrong one here just moves a line by a millisecond.
    bool receiver_is_behind()
    {
        constexpr std::size_t most_waiting = 256;
        for (auto rest = message_subscribers(out_port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const auto receiver = global_block_registry.block_lookup(pmt::caar(rest));
            if (receiver->nmsgs(pmt::cdar(rest)) >= most_waiting)
                return true;
        }
        return false;
    }

    /// False at the end of the last pass.
    bool send_next_line()
    {
        std::optional<std::string> line;
        try {
            line = reader_ ? reader_->next() : std::nullopt;
            if (!line && repeat_ && std::exchange(sent_in_this_pass_, false)) {
                reader_.emplace(path_);
                line = reader_->next();
            }
        } catch (const std::exception& error) {
            refuse(*this, *this, pack_pdu({}), error.what());
            return true;
        }
        if (line) {
            sent_in_this_pass_ = true;
            count_message(line->size(), line->size());
            message_port_pub(out_port, pack_pdu({pmt::make_dict(), *line}));
        }
        return line.has_value();
    }

    void send_lines()
    {
        constexpr Seconds poll(0.001);
        while (send_next_line()) {
            for (Seconds pause = interval_;; pause = poll) {
                if (!sleep(pause))
                    return;
                if (!receiver_is_behind())
                    break;
            }
        }
        _post(pmt::intern("system"), pmt::cons(pmt::intern("done"), pmt::from_long(1)));
    }

    std::string path_;
    Seconds interval_;
    bool repeat_;
    std::optional<::nlc::LineReader> reader_;
    bool sent_in_this_pass_ = false;
    std::mutex mutex_;
    std::condition_variable wake_;
    bool stopping_ = false;
    std::thread thread_;
};

} // namespace

text_source::sptr text_source::make(const std::string& path, double interval, bool repeat)
{
    return gnuradio::make_block_sptr<text_source_impl>(path, interval, repeat);
}

} // namespace gr::nlc
