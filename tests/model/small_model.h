#pragma once

#include <nlc/model.h>
#include <nlc/train.h>

namespace nlc::test {

/// A user's model that knows one line.
inline ModelPtr small_model(const std::string& line, int tag)
{
    TrainOptions options;
    options.codec = "indexed";
    options.tag = tag;
    return std::make_shared<Model>(train({{{line, line}}}, options), "ours");
}

} // namespace nlc::test
