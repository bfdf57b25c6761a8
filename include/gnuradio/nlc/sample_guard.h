#pragma once

#include <gnuradio/sync_block.h>
#include <nlc/api.h>

namespace gr::nlc {

/// Passes complex samples on, with zero for any that is not a number or is beyond 10^15.
/// It is the first stage of gmsk_rx, since one such sample kills GNU Radio's clock recovery.
class NLC_API sample_guard : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<sample_guard>;

    static sptr make();
};

} // namespace gr::nlc
