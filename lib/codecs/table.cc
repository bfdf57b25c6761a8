#include "codecs/table.h"

#include "codecs/indexed/indexed.h"
#include "codecs/nybble/nybble.h"
#include "codecs/predictive/predictive.h"
#include "codecs/routed/routed.h"
#include "codecs/varbyte/varbyte.h"
#include "codecs/wordcode/wordcode.h"

namespace nlc {

const std::vector<CodecEntry>& codec_table()
{
    static const std::vector<CodecEntry> table{
        {"indexed", indexed::load, indexed::train},
        {"predictive", predictive::load, predictive::train, "english"},
        {"routed", routed::load, routed::train, "world"},
        {"nybble", nybble::load, nybble::train},
        {"varbyte", varbyte::load, varbyte::train, {}, true},
        {"wordcode", wordcode::load, wordcode::train, {}, true},
    };
    return table;
}

const CodecEntry* find_codec(std::string_view name)
{
    for (const CodecEntry& entry : codec_table())
        if (entry.name == name)
            return &entry;
    return nullptr;
}

} // namespace nlc
