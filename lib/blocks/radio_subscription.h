#pragma once

#include <nlc/link.h>

#include <vector>

namespace gr::nlc {

/// A station's end of a `radio_reporter`. Any thread may use it.
class RadioSubscription {
public:
    struct Report {
        ::nlc::Bytes packet;
        std::optional<std::string> refusal;
    };

    /// `on_news` is called in the radio's thread, and must not use this object.
    explicit RadioSubscription(std::function<void()> on_news);
    RadioSubscription(const RadioSubscription&) = delete;
    RadioSubscription& operator=(const RadioSubscription&) = delete;
    ~RadioSubscription();

    /// Nothing if the block with this `unique_id()` has no reporter.
    static std::optional<::nlc::link::RadioProfile> profile_of(long block_id);

    /// Returns whether that is another block than before.
    bool follow(std::optional<long> block_id);
    std::optional<::nlc::link::RadioProfile> profile() const;
    bool is_occupied() const;
    std::vector<Report> take_reports();

private:
    friend class radio_reporter;
    /// To all that follow the block.
    static void publish(long block_id, const std::optional<Report>& report);

    const std::function<void()> on_news_;
    std::optional<long> block_id_;
    std::vector<Report> reports_;
};

} // namespace gr::nlc
