// Any bytes, as a payload and as a message, with the codec that $NLC_FUZZ_CODEC names.
// The first byte picks among its models.

#include <nlc/error.h>
#include <nlc/frame.h>

#include <cstdlib>

namespace {

std::vector<nlc::ModelPtr> models_to_fuzz()
{
    const char* codec = std::getenv("NLC_FUZZ_CODEC");
    std::vector<nlc::ModelPtr> models;
    // Under the sanitizers `english` and `world` would be too slow; tiny models stand in.
    for (const char* name : {"web15", "nybble", "varbyte", "wordcode",
                             NLC_SOURCE_DIR "/tests/golden/user-indexed.nlcm",
                             NLC_SOURCE_DIR "/tests/golden/user-predictive.nlcm",
                             NLC_SOURCE_DIR "/tests/golden/user-routed.nlcm"})
        if (nlc::ModelPtr model = nlc::load_model(name); codec && model->codec_name() == codec)
            models.push_back(std::move(model));
    if (models.empty())
        throw nlc::InputError("NLC_FUZZ_CODEC must name a codec");
    return models;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    static const std::vector<nlc::ModelPtr> models = models_to_fuzz();
    if (size == 0)
        return 0;
    const nlc::ModelPtr& model = models[data[0] % models.size()];
    // A model with a network is a thousand times slower, and its window is short.
    const bool has_network = model->codec_name() == "predictive" || model->codec_name() == "routed";
    const std::size_t longest = has_network ? 24 : size;
    const auto bytes = nlc::ByteView(reinterpret_cast<const char*>(data), size).substr(1, longest);
    constexpr nlc::FrameOptions bare{false, true};
    const nlc::Decoder decoder({model}, bare);
    try {
        if (decoder.decode(bytes).text.size() > nlc::max_message_bytes)
            std::abort();
    } catch (const nlc::DecodeError&) {
    }
    if (decoder.decode(nlc::encode(*model, bytes, bare)).text != bytes)
        std::abort();
    return 0;
}
