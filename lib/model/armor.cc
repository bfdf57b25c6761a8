#include "model/armor.h"

#include <cstdint>

namespace nlc {
namespace {

constexpr std::string_view armor_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr int armor_digit_bits = 6;

bool is_armor_filler(char character)
{
    return character == '\0' || character == ' ' || (character >= '\t' && character <= '\r');
}

/// Bits that go in and come out in groups of different sizes, first in first out.
class BitQueue {
public:
    int size() const { return size_; }

    void push(std::uint32_t value, int count)
    {
        bits_ = bits_ << count | value;
        size_ += count;
    }

    std::uint32_t pop(int count)
    {
        size_ -= count;
        const std::uint32_t value = bits_ >> size_;
        bits_ ^= value << size_;
        return value;
    }

private:
    std::uint32_t bits_ = 0;
    int size_ = 0;
};

} // namespace

std::string armored(ByteView frame)
{
    std::string text;
    BitQueue bits;
    for (const char byte : frame) {
        bits.push(static_cast<std::uint8_t>(byte), 8);
        while (bits.size() >= armor_digit_bits)
            text += armor_digits[bits.pop(armor_digit_bits)];
    }
    if (bits.size() > 0) {
        bits.push(0, armor_digit_bits - bits.size());
        text += armor_digits[bits.pop(armor_digit_bits)];
    }
    return text;
}

Unarmored unarmored(std::string_view text)
{
    Unarmored result;
    BitQueue bits;
    bool ended = false;
    for (const char character : text) {
        ended = ended || character == '=';
        if (character == '=' || is_armor_filler(character))
            continue;
        const std::size_t digit = armor_digits.find(character);
        if (ended || digit == std::string_view::npos) {
            result.fault = "frame is not armor, which has only letters, digits, + and /; "
                           "set armor on both ends or on neither";
            return result;
        }
        bits.push(static_cast<std::uint32_t>(digit), armor_digit_bits);
        if (bits.size() >= 8)
            result.frame += static_cast<char>(bits.pop(8));
    }
    if (bits.size() == armor_digit_bits || bits.pop(bits.size()) != 0)
        result.fault = "frame's armor has lost or gained a character";
    return result;
}

} // namespace nlc
