#pragma once

#include <nlc/message.h>

namespace gr::nlc {

/// Empty if `path` is, or if there is no such file. Throws InputError.
::nlc::Bytes read_memory_file(const std::string& path);

/// After a crash the file is the old one or the new. Throws InputError.
void write_memory_file(const std::string& path, ::nlc::ByteView memory);

} // namespace gr::nlc
