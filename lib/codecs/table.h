#pragma once

#include "codecs/codec.h"

namespace nlc {

struct CodecEntry {
    std::string_view name;
    /// Throws FormatError. The codec may keep views into `data`.
    std::unique_ptr<Codec> (*load)(ByteView data);
    /// Returns what `load` reads.
    Bytes (*train)(const TrainingJob& job);
    /// The model that training starts from, unless the user names another; empty if none.
    std::string_view base = {};
    /// Whether training takes a dictionary in its published form, in place of text.
    bool takes_dictionary = false;
};

const std::vector<CodecEntry>& codec_table();

/// Null if no codec has this name.
const CodecEntry* find_codec(std::string_view name);

} // namespace nlc
