// Compares error-correcting codes on short frames in BPSK, with perfect synchronisation.
// Prints the Eb/N0, per payload bit, at which nine frames in ten arrive.

#include "modem/common/convolutional_code.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>

namespace {

using nlc::modem::BitVector;
using nlc::modem::ConvolutionalCode;

constexpr int frames = 400;
constexpr int crc_bits = 32;

struct Contender {
    const char* name;
    ConvolutionalCode code;
    std::size_t list_size;
};

bool nine_in_ten_arrive(const Contender& contender, int payload_bytes, double ebn0_db)
{
    std::mt19937 random(1);
    BitVector message(8 * payload_bytes + crc_bits);
    std::generate(message.begin(), message.end(), [&] { return random() & 1; });
    const BitVector coded = contender.code.encode(message);
    const double esn0 = std::pow(10, ebn0_db / 10) * 8 * payload_bytes / coded.size();
    std::normal_distribution<float> noise(0, std::sqrt(0.5 / esn0));

    std::vector<float> soft(coded.size());
    int lost = 0;
    for (int frame = 0; frame < frames && lost <= frames / 10; ++frame) {
        std::transform(coded.begin(), coded.end(), soft.begin(),
                       [&](int bit) { return 1 - 2 * bit + noise(random); });
        lost += !contender.code.decode(soft, contender.list_size,
                                       [&](const BitVector& bits) { return bits == message; });
    }
    return lost <= frames / 10;
}

double threshold_db(const Contender& contender, int payload_bytes)
{
    double low = 0.5, high = 3.7;
    while (high - low > 0.11) {
        const double middle = (low + high) / 2;
        (nine_in_ten_arrive(contender, payload_bytes, middle) ? high : low) = middle;
    }
    return high;
}

} // namespace

int main()
{
    const Contender contenders[] = {
        {"k=7, rate 1/2 (as gr-fec decodes)", {7, {0155, 0117}}, 1},
        {"k=7, rate 1/2, list of 1024", {7, {0155, 0117}}, 1024},
        {"k=9, rate 1/2, list of 1024", {9, {0561, 0753}}, 1024},
        {"k=9, rate 1/3", {9, {0557, 0663, 0711}}, 1},
        {"k=9, rate 1/3, list of 1024", {9, {0557, 0663, 0711}}, 1024},
        {"k=9, rate 1/4, list of 1024", {9, {0463, 0535, 0733, 0745}}, 1024},
        {"k=11, rate 1/3, list of 1024", {11, {02353, 02671, 03175}}, 1024},
    };
    std::printf("| code | 10 bytes | 30 bytes | 60 bytes |\n|---|---|---|---|\n");
    for (const Contender& contender : contenders) {
        std::printf("| %s |", contender.name);
        for (const int payload_bytes : {10, 30, 60})
            std::printf(" %.1f dB |", threshold_db(contender, payload_bytes));
        std::printf("\n");
    }
}
