#include "codecs/predictive/gate.h"

#include <algorithm>

namespace nlc::predictive {

Gate::Gate(ByteView data, std::size_t experts) : experts_(experts)
{
    ByteReader reader(data);
    hidden_ = Linear(reader, gate_inputs(experts), gate_width);
    output_ = Linear(reader, gate_width, experts);
    reader.expect_end();
}

std::vector<std::uint32_t> Gate::shares(const std::vector<Fixed>& features) const
{
    std::vector<Fixed> hidden, logits;
    hidden_.apply(features.data(), 1, hidden);
    for (Fixed& value : hidden)
        value = std::max(value, 0);
    output_.apply(hidden.data(), 1, logits);

    const auto speaks = [&](std::size_t expert) { return features[gate_inputs(expert)] != 0; };
    Fixed top = logits[0];
    for (std::size_t expert = 0; expert < experts_; ++expert)
        top = speaks(expert) ? std::max(top, logits[expert]) : top;
    std::vector<std::uint32_t> shares(experts_);
    std::uint64_t total = 0;
    for (std::size_t expert = 0; expert < experts_; ++expert) {
        shares[expert] = speaks(expert) ? exp_table()[exp_step(top, logits[expert])] : 0;
        total += shares[expert];
    }
    for (std::uint32_t& share : shares)
        share = static_cast<std::uint32_t>((std::uint64_t{share} << 16) / total);
    return shares;
}

} // namespace nlc::predictive
