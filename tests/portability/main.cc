// Holds the predictive and routed codecs to their golden frames on every kernel that this build can
// run. scripts/portability builds it with each compiler and for each CPU. usage: portability MODEL
// FRAMES [MODEL FRAMES]...

#include "codecs/predictive/kernel.h"
#include "codecs/predictive/predictive.h"
#include "codecs/routed/routed.h"
#include "golden_frames.h"
#include "model/context_frame.h"
#include "model/model_file.h"
#include "model/shipped.h"
#include <nlc/text_file.h>

#include <cstdlib>

namespace {

void check_contexts(const nlc::ModelFile& content, const nlc::Codec& codec,
                    const std::filesystem::path& frames)
{
    const nlc::ShippedModel* shipped =
        find_shipped(&nlc::ShippedModel::fingerprint, content.fingerprint);
    const std::uint8_t tag = shipped ? shipped->tag
                             : content.chosen_tag
                                 ? content.chosen_tag
                                 : nlc::first_user_tag | (content.fingerprint & 0x7F);
    for (const auto& [model, shared, text, frame] :
         nlc::test::read_golden_contexts(frames.parent_path())) {
        if (model != frames.stem())
            continue;
        const nlc::Context context(shared);
        const nlc::contextual::Basis basis{tag, content.fingerprint, *codec.languages(),
                                           context.impl().cache};
        if (nlc::context_frame(encode(basis, text, {}), content.fingerprint, context) != frame ||
            decode(basis, nlc::context_payload(frame), {}, nlc::max_message_bytes) != text)
            throw nlc::Error("a context frame differs on: " + nlc::printable(text));
    }
}

void check(const char* model, const char* frames)
{
    const nlc::Bytes file = nlc::read_file(model, nlc::max_model_bytes);
    const nlc::ModelFile content = nlc::unpack_model(file);
    const auto load = content.codec == "routed" ? nlc::routed::load : nlc::predictive::load;
    const auto codec = load(content.data);
    int turn = 0;
    for (const nlc::predictive::Kernel* kernel : nlc::predictive::available_kernels()) {
        use_kernel(*kernel);
        for (const auto& [text, bare, checked] : nlc::test::read_golden_frames(frames)) {
            // Only large models use threads. Each message and kernel meets other counts of them.
            setenv("NLC_THREADS", std::to_string(1 + turn++ % 3).c_str(), 1);
            const bool encodes = codec->encode(text, {}).bytes == bare;
            setenv("NLC_THREADS", std::to_string(1 + turn % 3).c_str(), 1);
            if (!encodes || codec->decode(bare, {}, nlc::max_message_bytes) != text)
                throw nlc::Error(std::string(kernel->name) +
                                 " differs on: " + nlc::printable(text));
        }
        check_contexts(content, *codec, frames);
        std::printf(" %s/%s", std::filesystem::path(model).stem().c_str(), kernel->name);
    }
}

} // namespace

int main(int argc, char** argv)
{
    try {
        if (argc < 3 || argc % 2 == 0)
            throw nlc::Error("usage: portability MODEL FRAMES [MODEL FRAMES]...");
        for (int i = 1; i < argc; i += 2)
            check(argv[i], argv[i + 1]);
        std::puts(": same bytes");
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
