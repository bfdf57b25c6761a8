#include <nlc/import.h>

#include "codecs/predictive/training/pretrained.h"
#include "model/model_file.h"
#include <nlc/text_file.h>

namespace nlc {

Bytes import_checkpoint(const std::filesystem::path& folder, const Progress& progress)
{
    const Bytes fit = read_file(data_folder() / "models/gpt2.fit", max_model_bytes);
    const ModelPtr companion = load_model("english");
    const Bytes data = predictive::assemble(predictive::read_checkpoint(folder, progress),
                                            unpack_model(fit).data, codec_data(companion->file()));
    return pack_model("predictive", data);
}

void check_checkpoint_description(const std::filesystem::path& folder, std::string_view name)
{
    predictive::check_description(folder, name);
}

} // namespace nlc
