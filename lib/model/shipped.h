#pragma once

#include <cstdint>
#include <string_view>

namespace nlc {

/// A name, a tag and a fingerprint that belong together for ever. Rows are only ever added.
struct ShippedModel {
    std::string_view name;
    std::uint8_t tag;
    std::uint64_t fingerprint;
    /// What to do when its file is missing.
    std::string_view remedy = "reinstall gr-nlc";
};

inline constexpr ShippedModel shipped_models[] = {
    {"web15", 1, 0x6adba17da67d774c},
    {"english", 2, 0x5298c2e95bc19835},
    {"gpt2", 3, 0x138e2b413e1b8943, "get it with `nlc import gpt2` (a download of 550 MB)"},
    {"nybble", 4, 0xdb761422ac1ebb35},
    {"varbyte", 5, 0xf886b1ccb870d0e5},
    {"wordcode", 6, 0xe8467775b8268aad},
    {"world", 16, 0xe7148a4d9eeef01f},
};

/// The shipped model whose `field` equals `value`, or null.
template <typename Field, typename Value>
const ShippedModel* find_shipped(Field ShippedModel::*field, const Value& value)
{
    for (const ShippedModel& model : shipped_models)
        if (model.*field == value)
            return &model;
    return nullptr;
}

} // namespace nlc
