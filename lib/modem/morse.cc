#include <nlc/morse.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace nlc::modem {
namespace {

constexpr double dot_seconds = 0.06, edge_seconds = 0.006;

constexpr std::string_view morse_characters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-";
constexpr std::string_view morse_codes[] = {
    ".-",    "-...",  "-.-.",  "-..",   ".",     "..-.",  "--.",   "....",  "..",    ".---",
    "-.-",   ".-..",  "--",    "-.",    "---",   ".--.",  "--.-",  ".-.",   "...",   "-",
    "..-",   "...-",  ".--",   "-..-",  "-.--",  "--..",  "-----", ".----", "..---", "...--",
    "....-", ".....", "-....", "--...", "---..", "----.", "-..-.", "-....-"};

/// A 1 or a 0 for each dot's length of time. It ends with the key up.
std::string keying_of(std::string_view text)
{
    std::string keying;
    for (const char character : text) {
        const std::size_t index = morse_characters.find(character);
        if (index == std::string_view::npos && character != ' ')
            throw std::invalid_argument("Morse takes capitals, digits, '/', '-' and spaces");
        if (character != ' ')
            for (const char element : morse_codes[index])
                keying += element == '.' ? "10" : "1110";
        keying += character == ' ' ? "0000" : "00";
    }
    return keying;
}

} // namespace

double morse_seconds(std::string_view text) { return keying_of(text).size() * dot_seconds; }

std::vector<float> morse_envelope(std::string_view text, double samp_rate)
{
    if (!(samp_rate >= 1 / edge_seconds && samp_rate <= 1e8))
        throw std::invalid_argument("samp_rate is out of range");
    const std::string keying = keying_of(text);
    std::vector<float> envelope(static_cast<std::size_t>(keying.size() * dot_seconds * samp_rate));
    const double step = 1 / (edge_seconds * samp_rate);
    double ramp = 0;
    for (std::size_t sample = 0; sample < envelope.size(); ++sample) {
        const auto dot = static_cast<std::size_t>(sample / (dot_seconds * samp_rate));
        ramp = std::clamp(ramp + (keying[dot] == '1' ? step : -step), 0.0, 1.0);
        envelope[sample] = static_cast<float>(0.5 - 0.5 * std::cos(M_PI * ramp));
    }
    return envelope;
}

} // namespace nlc::modem
