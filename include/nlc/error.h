#pragma once

#include <nlc/api.h>

#include <stdexcept>

namespace nlc {

/// Base of all that the library throws. `what()` says what happened and what to do.
class NLC_API Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// No text encodes to this frame with the models and options at hand.
class NLC_API DecodeError : public Error {
public:
    using Error::Error;
};

/// A model is missing, damaged, or cannot do what was asked of it.
class NLC_API ModelError : public Error {
public:
    using Error::Error;
};

/// A message, file or argument is unreadable or past a limit.
class NLC_API InputError : public Error {
public:
    using Error::Error;
};

/// The caller's `Stop` asked to give up.
class NLC_API Stopped : public Error {
public:
    Stopped() : Error("stopped before the message was finished") {}
};

} // namespace nlc
