#include "modem/chase_combiner.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Of each kind. Doubtful headers are kept apart, so that noise cannot push a true burst out.
constexpr std::size_t max_clear_failures = 8, max_doubtful_failures = 16;
// Bounds the work, and the chances that a wrong payload gets at the CRC.
constexpr std::size_t max_partners = 3;
// In standard deviations of chance.
constexpr double min_agreement = 3;

/// How far two lists of soft bits agree, in standard deviations of chance.
double agreement(const SoftBits& a, const SoftBits& b)
{
    double sum = 0, variance = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const double product = expected_sign(a[i]) * expected_sign(b[i]);
        sum += product;
        variance += squared(product);
    }
    return variance > 0 ? sum / std::sqrt(variance) : 0;
}

/// Whether soft bits are those of a codeword. Payloads that differ little share most of their
/// coded bits, so they must fit it nearly as well as they claim to fit anything.
bool is_copy_of(const SoftBits& soft, const Signs& codeword)
{
    double fit = 0, claim = 0;
    for (std::size_t i = 0; i < soft.size(); ++i) {
        const double sign = expected_sign(soft[i]);
        fit += sign * codeword[i];
        claim += squared(sign);
    }
    return fit > claim / 2;
}

SoftBits sum_of(SoftBits a, const SoftBits& b)
{
    dsp::add(a.data(), a.data(), b.data(), a.size());
    return a;
}

} // namespace

std::optional<ChaseCombiner::Combined> ChaseCombiner::combine(const Detection& detection,
                                                              SoftBits soft)
{
    struct Partner {
        const Failure* failure;
        double agreement;
    };
    std::vector<Partner> partners;
    for (const Failure& failure : failures_) {
        const Detection& earlier = failure.detection;
        // One burst that was detected twice holds the same noise twice.
        const double middle = (earlier.position.start + earlier.end) / 2;
        if (earlier.waveform != detection.waveform ||
            earlier.payload_bytes != detection.payload_bytes || detection.position.start < middle)
            continue;
        // Two copies that faded at different times have few bits in common to agree on.
        const double agrees = agreement(soft, failure.soft);
        if (agrees >= min_agreement || (earlier.clear && detection.clear && agrees > 0))
            partners.push_back({&failure, agrees});
    }
    std::sort(partners.begin(), partners.end(),
              [](const Partner& a, const Partner& b) { return a.agreement > b.agreement; });

    const ChannelCode& code = detection.waveform->code();
    const auto decoded = [&](const SoftBits& sum, bool is_likely) {
        auto payload = code.decode(sum, is_likely ? full_list : short_list);
        return payload && is_copy_of(soft, code.encode(*payload)) ? payload : std::nullopt;
    };
    SoftBits total = soft;
    std::size_t copies = 1;
    for (std::size_t i = 0; i < partners.size(); ++i) {
        const SoftBits& other = partners[i].failure->soft;
        const bool agrees = partners[i].agreement >= min_agreement;
        if (i < max_partners)
            if (auto payload = decoded(sum_of(soft, other), agrees && i == 0))
                return Combined{std::move(*payload), 2};
        if (agrees) {
            total = sum_of(std::move(total), other);
            ++copies;
        }
    }
    if (copies > 2)
        if (auto payload = decoded(total, true))
            return Combined{std::move(*payload), copies};
    keep({detection, std::move(soft)});
    return std::nullopt;
}

void ChaseCombiner::keep(Failure failure)
{
    const bool clear = failure.detection.clear;
    const auto is_alike = [clear](const Failure& other) { return other.detection.clear == clear; };
    const std::size_t alike = std::count_if(failures_.begin(), failures_.end(), is_alike);
    if (alike == (clear ? max_clear_failures : max_doubtful_failures))
        failures_.erase(std::find_if(failures_.begin(), failures_.end(), is_alike));
    failures_.push_back(std::move(failure));
}

void ChaseCombiner::forget(const Waveform& waveform, const Payload& payload)
{
    Signs codeword;
    const auto is_copy = [&](const Failure& failure) {
        if (failure.detection.waveform != &waveform ||
            failure.detection.payload_bytes != payload.size())
            return false;
        if (codeword.empty())
            codeword = waveform.code().encode(payload);
        return is_copy_of(failure.soft, codeword);
    };
    failures_.erase(std::remove_if(failures_.begin(), failures_.end(), is_copy), failures_.end());
}

} // namespace nlc::modem
