#include <gnuradio/nlc/text_source.h>

#include "blocks/load.h"
#include "blocks/messages.h"
#include "blocks/pipe_buffer.h"

#include <gnuradio/io_signature.h>
#include <nlc/error.h>
#include <nlc/text.h>
#include <nlc/text_file.h>

#include <algorithm>
#include <condition_variable>
#include <filesystem>
#include <thread>
#include <utility>

namespace gr::nlc {
namespace {

/// Its thread lives as long as the block and only pauses at a stop, so that a stop in the middle
/// of a line from a pipe neither waits for the rest nor loses the start.
class text_source_impl final : public text_source {
public:
    text_source_impl(const std::string& path, double interval, bool repeat)
        : gr::block("nlc_text_source", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          path_(path), interval_(interval), repeat_(repeat)
    {
        constexpr double a_year = 31'536'000;
        if (!(interval >= 0 && interval <= a_year))
            throw ::nlc::InputError("interval must be from 0 seconds to a year");
        open_input();
        message_port_register_out(out_port);
        message_port_register_out(error_port);
    }

    ~text_source_impl() override
    {
        enter(Phase::closing);
        if (thread_.joinable())
            thread_.join();
    }

    bool check_topology(int, int) override
    {
        wiring_.prepare();
        return true;
    }

    bool start() override
    {
        wiring_.read(*this);
        enter(Phase::running);
        if (!thread_.joinable())
            thread_ = std::thread([this] { send_lines(); });
        return true;
    }

    bool stop() override
    {
        enter(Phase::stopped);
        return true;
    }

private:
    using Seconds = std::chrono::duration<double>;
    using Lock = std::unique_lock<std::mutex>;
    enum class Phase { stopped, running, closing };

    /// A line, or why there is none. With neither, the input has ended.
    struct Reading {
        std::optional<std::string> line;
        std::optional<std::string> fault;
    };

    void open_input()
    {
        std::error_code ignored;
        if (path_ != "-" && !std::filesystem::is_fifo(path_, ignored)) {
            if (std::filesystem::is_other(path_, ignored))
                throw ::nlc::InputError(::nlc::printable(path_) +
                                        " is neither a regular file nor a pipe");
            reader_.emplace(path_);
            return;
        }
        if (repeat_)
            throw ::nlc::InputError("repeat needs a regular file, which can be read again");
        pipe_.emplace(path_, [this] {
            Lock lock(mutex_);
            return await_running(lock);
        });
        pipe_stream_.rdbuf(&*pipe_);
        reader_.emplace(pipe_stream_, pipe_->name());
    }

    void enter(Phase phase)
    {
        {
            const Lock lock(mutex_);
            phase_ = phase;
            starts_ += phase == Phase::running;
        }
        wake_.notify_all();
    }

    /// False if the block is being destroyed.
    bool await_running(Lock& lock)
    {
        wake_.wait(lock, [this] { return phase_ != Phase::stopped; });
        return phase_ == Phase::running;
    }

    /// Ends early at a stop.
    void sleep(Lock& lock, Seconds time)
    {
        wake_.wait_for(lock, time, [this, run = starts_] {
            return phase_ != Phase::running || starts_ != run;
        });
    }

    /// All that is on its way may end up waiting at the slowest block, so all of it counts.
    bool receivers_are_behind() const
    {
        constexpr std::size_t most_waiting = 256;
        const Load load = load_at(wiring_.downstream());
        const std::size_t limit =
            std::clamp<std::size_t>(load.least_max_backlog / 2, 1, most_waiting);
        // A block that has ended must not hold up the end of a file, nor be fed for ever.
        return load.waiting >= limit || (repeat_ && load.stranded >= most_waiting);
    }

    Reading read()
    {
        try {
            std::optional<std::string> line = reader_ ? reader_->next() : std::nullopt;
            if (!line && repeat_ && std::exchange(read_in_this_pass_, false)) {
                reader_.emplace(path_);
                line = reader_->next();
            }
            read_in_this_pass_ = read_in_this_pass_ || line;
            return {std::move(line), std::nullopt};
        } catch (const std::exception& error) {
            return {std::nullopt, error.what()};
        }
    }

    void send(const Reading& reading)
    {
        if (reading.line) {
            count_message(reading.line->size(), reading.line->size());
            message_port_pub(out_port, pack_pdu({pmt::make_dict(), *reading.line}));
        } else if (reading.fault) {
            refuse(*this, *this, pack_pdu({}), *reading.fault);
        }
    }

    void send_lines()
    {
        constexpr Seconds poll(0.001);
        for (Reading reading = read(); reading.line || reading.fault; reading = read()) {
            Lock lock(mutex_);
            while (await_running(lock) && receivers_are_behind())
                sleep(lock, poll);
            if (phase_ == Phase::closing)
                return;
            send(reading);
            if (interval_.count() > 0)
                sleep(lock, interval_);
        }
        for (Lock lock(mutex_); await_running(lock);) {
            _post(system_port, done_notice());
            wake_.wait(
                lock, [this, run = starts_] { return phase_ == Phase::closing || starts_ != run; });
        }
    }

    std::string path_;
    Seconds interval_;
    bool repeat_;
    std::optional<PipeBuffer> pipe_;
    std::istream pipe_stream_{nullptr};
    std::optional<::nlc::LineReader> reader_;
    bool read_in_this_pass_ = false;
    /// The thread uses it only while running.
    Wiring wiring_;
    std::mutex mutex_;
    std::condition_variable wake_;
    Phase phase_ = Phase::stopped;
    std::uint64_t starts_ = 0;
    std::thread thread_;
};

} // namespace

text_source::sptr text_source::make(const std::string& path, double interval, bool repeat)
{
    return gnuradio::make_block_sptr<text_source_impl>(path, interval, repeat);
}

} // namespace gr::nlc
