#pragma once

#include <nlc/node.h>

namespace nlc::node {

/// The radio's profile, with only the speeds that `adaptation` allows. It and what it returns throw
/// InputError if that leaves none.
std::function<RadioProfile()> narrowed(std::function<RadioProfile()> radio, Adaptation adaptation);

/// Whether our modem can have sent so many bytes at that speed.
bool is_possible(const Speed& speed, std::size_t bytes);

/// Of a burst, in Hz.
double width_of(const Speed& speed);

} // namespace nlc::node
