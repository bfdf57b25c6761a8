// A checkpoint's three files. The input is a list of edits to a valid, tiny one.

#include "codecs/predictive/network.h"
#include "tiny_checkpoint.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    using nlc::test::TinyCheckpoint;
    static const std::string originals[] = {TinyCheckpoint::config(), TinyCheckpoint::vocabulary(),
                                            TinyCheckpoint().safetensors()};
    std::string files[] = {originals[0], originals[1], originals[2]};
    // An edit is a file and an action, a place in two bytes, and a byte.
    for (std::size_t at = 0; at + 4 <= size; at += 4) {
        std::string& file = files[data[at] % 3];
        if (file.empty())
            continue;
        const std::size_t place = (data[at + 1] << 8 | data[at + 2]) % file.size();
        const auto byte = static_cast<char>(data[at + 3]);
        if (data[at] < 160)
            file[place] = byte;
        else if (data[at] < 220)
            file.insert(place, 1, byte);
        else
            file.erase(place, data[at] < 250 ? 1 : file.npos);
    }
    try {
        std::istringstream tensors(files[2]);
        const auto stored = nlc::predictive::convert_checkpoint(files[0], files[1], tensors, {});
        nlc::predictive::KeyValueCache context;
        nlc::predictive::Workers alone(1);
        nlc::predictive::Network(stored.network).read({1, 2, 3}, context, alone);
    } catch (const nlc::FormatError&) {
    }
    return 0;
}
