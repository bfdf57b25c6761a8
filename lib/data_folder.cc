#include <nlc/model.h>

#include <dlfcn.h>

namespace nlc {

std::filesystem::path data_folder()
{
    namespace fs = std::filesystem;
    static const fs::path folder = [] {
        static const char inside_the_library = 0;
        Dl_info library{};
        dladdr(&inside_the_library, &library);
        std::error_code ignored;
        const fs::path file = fs::canonical(library.dli_fname ? library.dli_fname : "", ignored);
        return (file.parent_path() / NLC_DATA_FROM_LIBRARY).lexically_normal();
    }();
    return folder;
}

} // namespace nlc
