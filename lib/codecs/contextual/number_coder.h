#pragma once

#include "codecs/contextual/alignment.h"
#include "codecs/contextual/coder.h"

namespace nlc::contextual {

/// Delta coding: a number as its change from the one in its place in an earlier message.
class NumberCoder {
public:
    NumberCoder(const Alignment& alignment, Coder& coder) : alignment_(alignment), coder_(coder) {}

    /// The alignment must have a reference for `number`, unless a reader gives it.
    /// Throws DecodeError.
    Number code(const Number& number);

private:
    std::size_t code_reference(const Number& number);
    std::int64_t code_value(int precision, std::int64_t value);
    int code_width(int expected, int base_width, int width);
    std::int64_t code_below_top_bit(int width, std::int64_t magnitude);
    void code_zeros(const Number& wanted, Number& number);
    bool ask(Question question, bool answer, std::array<int, 4> details = {});

    const Alignment& alignment_;
    Coder& coder_;
    std::size_t reference_ = 0;
    bool drifts_ = false;
    /// Running means over this message's numbers: that one was the same as its reference; that it
    /// was as its trend foretold; that it took another reference than the first.
    Fixed sameness_ = 0, regularity_ = 0, straying_ = 0;
    /// How far back the last number's reference was.
    std::size_t last_distance_ = 0;
};

} // namespace nlc::contextual
