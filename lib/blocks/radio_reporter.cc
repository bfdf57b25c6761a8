#include <gnuradio/nlc/radio_reporter.h>

#include "blocks/radio_subscription.h"

#include <map>
#include <mutex>
#include <set>
#include <utility>

namespace gr::nlc {
namespace {

using ::nlc::link::RadioProfile;

/// Its mutex guards the subscriptions' members too.
struct RadioRegistry {
    std::mutex mutex;
    std::map<long, RadioProfile> profiles;
    std::set<long> occupied;
    std::set<RadioSubscription*> subscriptions;
};

/// Never destroyed, since a program's blocks may outlive any static object.
RadioRegistry& radios()
{
    static RadioRegistry& registry = *std::make_unique<RadioRegistry>().release();
    return registry;
}

} // namespace

radio_reporter::radio_reporter(long block_id, RadioProfile profile) : block_id_(block_id)
{
    set_profile(std::move(profile));
}

radio_reporter::~radio_reporter()
{
    const std::lock_guard lock(radios().mutex);
    radios().profiles.erase(block_id_);
    radios().occupied.erase(block_id_);
}

void radio_reporter::set_profile(RadioProfile profile)
{
    {
        const std::lock_guard lock(radios().mutex);
        radios().profiles[block_id_] = std::move(profile);
    }
    RadioSubscription::publish(block_id_, std::nullopt);
}

void radio_reporter::sent(::nlc::ByteView packet) const
{
    RadioSubscription::publish(block_id_, {{::nlc::Bytes(packet), std::nullopt}});
}

void radio_reporter::refused(::nlc::ByteView packet, const std::string& cause) const
{
    RadioSubscription::publish(block_id_, {{::nlc::Bytes(packet), cause}});
}

void radio_reporter::set_occupied(bool is_occupied) const
{
    {
        const std::lock_guard lock(radios().mutex);
        if (is_occupied)
            radios().occupied.insert(block_id_);
        else
            radios().occupied.erase(block_id_);
    }
    RadioSubscription::publish(block_id_, std::nullopt);
}

RadioSubscription::RadioSubscription(std::function<void()> on_news) : on_news_(std::move(on_news))
{
    const std::lock_guard lock(radios().mutex);
    radios().subscriptions.insert(this);
}

RadioSubscription::~RadioSubscription()
{
    const std::lock_guard lock(radios().mutex);
    radios().subscriptions.erase(this);
}

std::optional<RadioProfile> RadioSubscription::profile_of(long block_id)
{
    const std::lock_guard lock(radios().mutex);
    const auto found = radios().profiles.find(block_id);
    return found == radios().profiles.end() ? std::nullopt : std::optional(found->second);
}

bool RadioSubscription::follow(std::optional<long> block_id)
{
    const std::lock_guard lock(radios().mutex);
    return std::exchange(block_id_, block_id) != block_id;
}

std::optional<RadioProfile> RadioSubscription::profile() const
{
    std::unique_lock lock(radios().mutex);
    const std::optional<long> block_id = block_id_;
    lock.unlock();
    return block_id ? profile_of(*block_id) : std::nullopt;
}

bool RadioSubscription::is_occupied() const
{
    const std::lock_guard lock(radios().mutex);
    return block_id_ && radios().occupied.count(*block_id_) > 0;
}

std::vector<RadioSubscription::Report> RadioSubscription::take_reports()
{
    const std::lock_guard lock(radios().mutex);
    return std::exchange(reports_, {});
}

void RadioSubscription::publish(long block_id, const std::optional<Report>& report)
{
    // Others may go on feeding the radio when a station has ended, and no longer takes reports.
    constexpr std::size_t max_reports = 10'000;
    const std::lock_guard lock(radios().mutex);
    for (RadioSubscription* const subscription : radios().subscriptions) {
        if (subscription->block_id_ != block_id || subscription->reports_.size() == max_reports)
            continue;
        if (report)
            subscription->reports_.push_back(*report);
        subscription->on_news_();
    }
}

} // namespace gr::nlc
