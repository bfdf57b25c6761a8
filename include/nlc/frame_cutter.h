#pragma once

#include <nlc/api.h>
#include <nlc/frame.h>

#include <chrono>
#include <optional>

namespace nlc {

/// Cuts sealed frames out of a byte stream, and finds the next one after damage. It runs no model.
/// However the stream is divided among calls of `push`, the same parts come out.
class NLC_API FrameCutter {
public:
    using Time = std::chrono::steady_clock::time_point;

    struct Part {
        Bytes bytes;
        /// If not, these are bytes between frames. Runs of zeros there are padding, and dropped.
        bool is_frame = false;
    };

    /// What to tell a user about a part that is no frame.
    static constexpr const char* skipped_cause =
        "no sealed frame is in these bytes: they are damaged, were sent without seal, or need a "
        "model that was not given";

    /// `models` are the users' models to expect, since a frame's check covers its model.
    /// Throws ModelError if two share a tag.
    explicit FrameCutter(const std::vector<ModelPtr>& models = {}) : known_(models) {}

    /// Call `next` until it gives nothing after this, or after any of the calls below.
    void push(ByteView bytes);
    std::optional<Part> next();

    /// Whether a whole frame waits behind an unfinished one, which may be damage and never end.
    bool is_held_up() const;
    /// When a live link that is held up should stop waiting and skip: half a second after it
    /// first asked, unless a part has come out since.
    Time deadline(Time now);
    void skip_to_whole_frame();

    /// The stream has ended: what is unfinished will stay so. Another stream may follow.
    void finish();

private:
    struct Sighting {
        bool may_grow = false;
        /// 0 unless a whole frame that passes its check begins here.
        std::size_t frame_bytes = 0;
    };

    Sighting look_at(std::size_t at) const;
    std::optional<std::size_t> find_whole_frame() const;
    Part take(std::size_t end, bool is_frame);

    Decoder known_;
    Bytes buffer_;
    /// Bytes before `taken_` have been given out, and from there to `searched_` no frame begins.
    std::size_t taken_ = 0;
    std::size_t searched_ = 0;
    /// Frames that begin before this are not waited for.
    std::size_t given_up_ = 0;
    std::optional<Time> deadline_;
};

} // namespace nlc
