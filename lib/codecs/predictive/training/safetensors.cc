#include "codecs/predictive/training/safetensors.h"

#include "codecs/predictive/training/json_object.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace nlc::predictive {
namespace {

constexpr std::uint64_t max_header_bytes = 1 << 20;

float from_half(std::uint16_t bits)
{
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    const float size = exponent == 31
                           ? HUGE_VALF
                           : std::ldexp(static_cast<float>(exponent ? fraction + 1024 : fraction),
                                        std::max(exponent, 1) - 25);
    return bits >> 15 ? -size : size;
}

float from_bfloat(std::uint16_t bits)
{
    const std::uint32_t widened = std::uint32_t{bits} << 16;
    float value = 0;
    std::memcpy(&value, &widened, sizeof value);
    return value;
}

} // namespace

Safetensors::Safetensors(std::istream& file) : file_(file)
{
    const char* truncated = "model.safetensors is truncated; fetch it again";
    const auto file_size = static_cast<std::uint64_t>(file.seekg(0, std::ios::end).tellg());
    std::uint64_t header_size = 0;
    require_format(file.seekg(0).read(reinterpret_cast<char*>(&header_size), 8).good(), truncated);
    require_format(header_size <= max_header_bytes, "model.safetensors is not a safetensors file");
    std::string text(header_size, '\0');
    require_format(file.read(text.data(), static_cast<std::streamsize>(text.size())).good(),
                   truncated);
    const std::uint64_t data_start = 8 + header_size;

    const nlohmann::json header = parse_object(text, "the header of model.safetensors");
    const auto numbers = [](const nlohmann::json& entry, const char* key) {
        const auto is_size = [](const nlohmann::json& item) { return item.is_number_unsigned(); };
        require_format(entry.contains(key) && entry[key].is_array() &&
                           std::all_of(entry[key].begin(), entry[key].end(), is_size),
                       "model.safetensors describes a tensor wrongly");
        return entry[key].get<std::vector<std::uint64_t>>();
    };
    for (const auto& [name, entry] : header.items()) {
        if (name == "__metadata__")
            continue;
        const auto offsets = numbers(entry, "data_offsets");
        require_format(offsets.size() == 2 && offsets[0] <= offsets[1] && entry.contains("dtype") &&
                           entry["dtype"].is_string(),
                       "model.safetensors describes a tensor wrongly");
        require_format(offsets[1] <= file_size - data_start, truncated);
        constexpr std::string_view prefix = "transformer.";
        tensors_[name.substr(name.compare(0, prefix.size(), prefix) == 0 ? prefix.size() : 0)] = {
            entry["dtype"], numbers(entry, "shape"), data_start + offsets[0],
            offsets[1] - offsets[0]};
    }
}

std::vector<float> Safetensors::read(const std::string& name,
                                     const std::vector<std::uint64_t>& shape)
{
    if (!has(name))
        throw FormatError(fmt::format("model.safetensors has no tensor {}", name));
    const Tensor& tensor = tensors_.at(name);
    if (tensor.shape != shape)
        throw FormatError(fmt::format("tensor {} is [{}], but config.json makes it [{}]", name,
                                      fmt::join(tensor.shape, ", "), fmt::join(shape, ", ")));
    std::uint64_t count = 1;
    for (const std::uint64_t size : shape)
        count *= size;
    const bool is_short = tensor.type == "F16" || tensor.type == "BF16";
    if ((!is_short && tensor.type != "F32") || tensor.size != count * (is_short ? 2 : 4))
        throw FormatError(fmt::format("tensor {} is not whole F32, F16 or BF16 values", name));

    std::vector<float> values(count);
    std::vector<std::uint16_t> shorts(is_short ? count : 0);
    file_.seekg(static_cast<std::streamoff>(tensor.start));
    file_.read(is_short ? reinterpret_cast<char*>(shorts.data())
                        : reinterpret_cast<char*>(values.data()),
               static_cast<std::streamsize>(tensor.size));
    require_format(file_.good(), "model.safetensors could not be read to its end");
    std::transform(shorts.begin(), shorts.end(), values.begin(),
                   tensor.type == "F16" ? from_half : from_bfloat);
    return values;
}

} // namespace nlc::predictive
