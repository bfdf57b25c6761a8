#pragma once

#include <nlc/train.h>

namespace nlc::command {

/// Prints "nlc: `cause`" on standard error.
void complain(std::string_view cause) noexcept;

bool output_is_terminal();

/// Writes exact bytes to standard output.
void write_output(ByteView bytes);

/// Throws Error if standard output could not take what was written.
void flush_output();

/// Draws a bar on standard error: redrawn in place on a terminal, else a line every tenth.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    Progress callback();
    void finish();

private:
    void draw(std::string_view stage, double done);

    int shown_step_ = -1;
    bool line_open_ = false;
};

} // namespace nlc::command
