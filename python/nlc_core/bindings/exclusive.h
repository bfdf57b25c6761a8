#pragma once

#include "long_call.h"

#include <nlc/error.h>

#include <atomic>
#include <mutex>
#include <utility>

/// An object that Python's threads use one at a time, without the GIL.
template <typename Object>
class Exclusive {
public:
    /// `kind` names it in an error.
    explicit Exclusive(Object object, const char* kind = "archive")
        : object_(std::move(object)), kind_(kind)
    {
    }

    /// Returns `work(object, watch)`, as a long_call.
    template <typename Work>
    auto use(const Work& work)
    {
        // A signal handler or an iterator may come back here, and would wait for itself.
        if (user_ == std::this_thread::get_id())
            throw nlc::Error(std::string("this ") + kind_ +
                             " is in the middle of another call of this thread");
        return long_call([&](SignalWatch& watch) {
            const Turn turn(*this);
            return work(object_, watch);
        });
    }

private:
    class Turn {
    public:
        explicit Turn(Exclusive& shared) : lock_(shared.mutex_), user_(shared.user_)
        {
            user_ = std::this_thread::get_id();
        }
        ~Turn() { user_ = std::thread::id(); }

    private:
        std::lock_guard<std::mutex> lock_;
        std::atomic<std::thread::id>& user_;
    };

    Object object_;
    const char* kind_;
    std::mutex mutex_;
    std::atomic<std::thread::id> user_{};
};
