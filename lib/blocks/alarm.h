#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace gr::nlc {

/// Calls `ring` in a thread of its own at the time that was set last. A block without streams
/// runs only when a message comes, so one that keeps time needs this.
class Alarm {
public:
    using Clock = std::chrono::steady_clock;

    explicit Alarm(std::function<void()> ring) : ring_(std::move(ring)) {}
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;

    ~Alarm()
    {
        change([this] { is_closing_ = true; });
        thread_.join();
    }

    void set(std::optional<Clock::time_point> time)
    {
        change([&] { time_ = time; });
    }

private:
    void change(const std::function<void()>& step)
    {
        {
            const std::lock_guard lock(mutex_);
            step();
        }
        changed_.notify_one();
    }

    void run()
    {
        for (std::unique_lock lock(mutex_); !is_closing_;) {
            if (!time_) {
                changed_.wait(lock);
            } else if (const Clock::time_point time = *time_; Clock::now() < time) {
                changed_.wait_until(lock, time);
            } else {
                time_.reset();
                ring_();
            }
        }
    }

    std::function<void()> ring_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::optional<Clock::time_point> time_;
    bool is_closing_ = false;
    std::thread thread_{[this] { run(); }};
};

} // namespace gr::nlc
