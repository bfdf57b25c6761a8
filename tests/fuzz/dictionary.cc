// A varbyte dictionary or a wordcode word list. A model made of one must load and lose no text.

#include <nlc/error.h>
#include <nlc/frame.h>
#include <nlc/train.h>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    const nlc::Bytes bytes(reinterpret_cast<const char*>(data), size);
    for (const char* codec : {"varbyte", "wordcode"}) {
        nlc::TrainOptions options;
        options.codec = codec;
        options.dictionary = bytes;
        nlc::Bytes file;
        try {
            file = nlc::train({}, options);
        } catch (const nlc::InputError&) {
            continue;
        }
        const auto model = std::make_shared<const nlc::Model>(std::move(file), "fuzzed");
        constexpr nlc::FrameOptions bare{false, true};
        if (nlc::Decoder({model}, bare).decode(nlc::encode(*model, bytes, bare)).text != bytes)
            std::abort();
    }
    return 0;
}
