// Any bytes as a context, and as a payload and a message against it. The first byte picks the
// model, and the second says how many of the rest are the context.

#include "model/context_frame.h"
#include <nlc/frame.h>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    // Under the sanitizers `english` and `world` would be too slow; tiny models stand in.
    static const std::vector<nlc::ModelPtr> models{
        nlc::load_model(NLC_SOURCE_DIR "/tests/golden/user-predictive.nlcm"),
        nlc::load_model(NLC_SOURCE_DIR "/tests/golden/user-routed.nlcm")};
    constexpr std::size_t longest_context = 96, longest_input = 32, most_text = 64;
    if (size < 3)
        return 0;
    const nlc::ModelPtr& model = models[data[0] % models.size()];
    const auto bytes = nlc::ByteView(reinterpret_cast<const char*>(data), size).substr(2);
    const nlc::Context context(std::string(bytes.substr(0, 1 + data[1] % longest_context)));
    const nlc::ByteView input = bytes.substr(context.text().size(), longest_input);
    const nlc::Decoder decoder({model}, {}, most_text);
    const nlc::contextual::Basis basis = nlc::basis_of(*model, context).value();

    // As a frame it hardly ever passes the check, so the payload's reader gets it directly too.
    const nlc::Bytes frame = nlc::context_tag + nlc::Bytes(input);
    try {
        decoder.decode(frame, context);
        if (!decoder.fits(frame, context))
            std::abort();
    } catch (const nlc::DecodeError&) {
    }
    try {
        if (nlc::contextual::decode(basis, input, {}, most_text).size() > most_text)
            std::abort();
    } catch (const nlc::DecodeError&) {
    }
    const nlc::Bytes payload = nlc::contextual::encode(basis, input, {});
    if (decoder.decode(nlc::context_frame(payload, model->fingerprint(), context), context).text !=
        input)
        std::abort();
    return 0;
}
