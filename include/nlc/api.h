#pragma once

/// Marks a class or function of a public header. The libraries export nothing else.
#define NLC_API __attribute__((visibility("default")))

/// Keeps the private nested class of a public one from being exported with it.
#define NLC_LOCAL __attribute__((visibility("hidden")))
