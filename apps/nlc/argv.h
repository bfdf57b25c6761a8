#pragma once

#include <string>
#include <vector>

namespace nlc::command {

/// `words` as exec and posix_spawn take them. They must outlive the result.
inline std::vector<char*> argv_of(std::vector<std::string>& words)
{
    std::vector<char*> argv(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i)
        argv[i] = words[i].data();
    return argv;
}

} // namespace nlc::command
