#include <nlc/frame_cutter.h>

#include "coding/seal.h"

#include <algorithm>

namespace nlc {
namespace {

/// Damage is given out in parts of this size, so that endless noise takes no memory.
constexpr std::size_t most_skipped_bytes = 4096;

/// Long enough for the rest of a real frame, whose text may hold a sealed frame of its own.
constexpr std::chrono::milliseconds stall_patience(500);

} // namespace

void FrameCutter::push(ByteView bytes)
{
    buffer_.erase(0, taken_);
    searched_ -= taken_;
    given_up_ -= std::min(given_up_, taken_);
    taken_ = 0;
    buffer_ += bytes;
}

std::optional<FrameCutter::Part> FrameCutter::next()
{
    for (;;) {
        const bool at_end = searched_ == buffer_.size();
        const Sighting sighting = at_end ? Sighting{true} : look_at(searched_);
        const std::size_t skipped = searched_ - taken_;
        const bool skipping_ends =
            sighting.frame_bytes > 0 || skipped == most_skipped_bytes || searched_ == given_up_;
        if (skipped > 0 && skipping_ends) {
            Part part = take(searched_, false);
            if (part.bytes.find_first_not_of('\0') != Bytes::npos)
                return part;
        } else if (sighting.frame_bytes > 0) {
            return take(searched_ + sighting.frame_bytes, true);
        } else if (sighting.may_grow && searched_ >= given_up_) {
            return std::nullopt;
        } else {
            ++searched_;
        }
    }
}

bool FrameCutter::is_held_up() const { return find_whole_frame().has_value(); }

FrameCutter::Time FrameCutter::deadline(Time now)
{
    deadline_ = deadline_.value_or(now + stall_patience);
    return *deadline_;
}

void FrameCutter::skip_to_whole_frame() { given_up_ = find_whole_frame().value_or(given_up_); }

void FrameCutter::finish() { given_up_ = buffer_.size(); }

FrameCutter::Sighting FrameCutter::look_at(std::size_t at) const
{
    if (buffer_[at] != seal_mark)
        return {};
    const SealedFrame frame(ByteView(buffer_).substr(at));
    if (frame.inner.empty())
        return {frame.state == SealedFrame::State::unfinished};
    const std::optional<std::uint64_t> fingerprint = known_.fingerprint_for(frame.inner);
    if (!fingerprint)
        return {};
    if (frame.state == SealedFrame::State::unfinished)
        return {true};
    return {false, frame.passes_check(*fingerprint) ? frame.whole.size() : 0};
}

std::optional<std::size_t> FrameCutter::find_whole_frame() const
{
    for (std::size_t at = searched_; (at = buffer_.find(seal_mark, at)) != Bytes::npos; ++at)
        if (look_at(at).frame_bytes > 0)
            return at;
    return std::nullopt;
}

FrameCutter::Part FrameCutter::take(std::size_t end, bool is_frame)
{
    Part part{buffer_.substr(taken_, end - taken_), is_frame};
    taken_ = end;
    searched_ = end;
    deadline_.reset();
    return part;
}

} // namespace nlc
