#include <nlc/model.h>

#include "codecs/table.h"
#include "coding/bytes.h"
#include "model/framing.h"
#include "model/message_limit.h"
#include "model/model_file.h"
#include "model/shipped.h"
#include <nlc/text.h>

#include <fmt/core.h>

namespace nlc {

Model::Model(Bytes file, std::string name) : file_(std::move(file)), name_(std::move(name))
{
    try {
        const ModelFile content = unpack_model(file_);
        const CodecEntry* entry = find_codec(content.codec);
        if (!entry)
            throw FormatError(fmt::format("its codec '{}' is newer than this release; "
                                          "upgrade gr-nlc",
                                          printable(content.codec.substr(0, 40))));
        codec_ = entry->load(content.data);
        codec_name_ = content.codec;
        fingerprint_ = content.fingerprint;
        tag_ = content.chosen_tag ? content.chosen_tag : first_user_tag | (fingerprint_ & 0x7F);
    } catch (const FormatError& error) {
        throw ModelError(fmt::format("cannot load model {}: {}", printable(name_), error.what()));
    }
    if (const ShippedModel* shipped = find_shipped(&ShippedModel::fingerprint, fingerprint_)) {
        name_ = shipped->name;
        tag_ = shipped->tag;
    }
}

Model::~Model() = default;

std::vector<Lexeme> Model::explain(std::string_view text, const Stop& stop) const
{
    require_message_limit(text);
    return codec_for(*this, {}).explain(text, stop);
}

Statistics Model::statistics() const { return codec_->statistics(); }

Bytes Model::dictionary() const
{
    if (auto dictionary = codec_->dictionary())
        return std::move(*dictionary);
    throw ModelError(fmt::format("{} has no dictionary to write, since its codec is {}",
                                 printable(name_), codec_name_));
}

} // namespace nlc
