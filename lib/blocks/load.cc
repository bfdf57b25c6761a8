#include "blocks/load.h"

#include <algorithm>

namespace gr::nlc {

Load load_at(const std::vector<Wiring::Port>& ports)
{
    Load load;
    for (const Wiring::Port& port : ports) {
        const gr::basic_block_sptr block = port.block.lock();
        if (!block)
            continue;
        std::size_t messages = block->nmsgs(port.name);
        if (const auto* ours = dynamic_cast<const Loaded*>(block.get())) {
            messages += ours->held();
            load.taken += ours->taken();
            load.least_max_backlog = std::min(load.least_max_backlog, ours->max_backlog());
        }
        (has_ended(port.block) ? load.stranded : load.waiting) += messages;
    }
    return load;
}

} // namespace gr::nlc
