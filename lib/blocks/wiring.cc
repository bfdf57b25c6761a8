#include "blocks/wiring.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <set>

namespace gr::nlc {
namespace {

// GNU Radio's registry has the only list of blocks, and no public way to walk it. An explicit
// instantiation may name private members; should they change, this fails to compile.
using BlocksByName = std::map<std::string, gr::block*>;
const BlocksByName& registered_blocks();
gr::thread::mutex& registry_mutex();

template <auto blocks, auto mutex>
struct RegistryAccess {
    friend const BlocksByName& registered_blocks() { return global_block_registry.*blocks; }
    friend gr::thread::mutex& registry_mutex() { return global_block_registry.*mutex; }
};
template struct RegistryAccess<&block_registry::primitive_map, &block_registry::d_mutex>;

/// Blocks are numbered by their place in `Graph::blocks`.
using Nodes = std::set<std::size_t>;

struct Edge {
    std::size_t from, to;
    /// Null for a stream.
    pmt::pmt_t port;
    /// A block with a stream input ends with that stream, whatever sends it messages.
    bool is_awaited;
    pmt::pmt_t from_port = nullptr;
};

struct Graph {
    std::vector<Neighbour> blocks;
    std::vector<Edge> edges;
    std::size_t self = 0;
};

bool is_among(const std::vector<std::weak_ptr<gr::block_detail>>& runs,
              const gr::block_detail_sptr& run)
{
    return std::any_of(runs.begin(), runs.end(),
                       [&](const auto& other) { return other.lock() == run; });
}

void add_message_edges(const std::vector<gr::block*>& blocks, Graph& graph)
{
    std::map<std::string, std::size_t> named;
    for (std::size_t node = 0; node < blocks.size(); ++node) {
        named[blocks[node]->symbol_name()] = node;
        named[blocks[node]->alias()] = node;
    }
    for (std::size_t from = 0; from < blocks.size(); ++from) {
        const pmt::pmt_t ports = blocks[from]->message_ports_out();
        for (std::size_t port = 0; port < pmt::length(ports); ++port) {
            pmt::pmt_t rest = blocks[from]->message_subscribers(pmt::vector_ref(ports, port));
            for (; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
                const auto to = named.find(pmt::symbol_to_string(pmt::caar(rest)));
                if (to != named.end())
                    graph.edges.push_back({from, to->second, pmt::cdar(rest),
                                           blocks[to->second]->detail()->ninputs() == 0,
                                           pmt::vector_ref(ports, port)});
            }
        }
    }
}

void add_stream_edges(const std::vector<gr::block*>& blocks, Graph& graph)
{
    std::map<gr::buffer_sptr, std::size_t> writers;
    for (std::size_t from = 0; from < blocks.size(); ++from) {
        const gr::block_detail_sptr run = blocks[from]->detail();
        for (int output = 0; output < run->noutputs(); ++output)
            writers[run->output(output)] = from;
    }
    for (std::size_t to = 0; to < blocks.size(); ++to) {
        const gr::block_detail_sptr run = blocks[to]->detail();
        for (int input = 0; input < run->ninputs(); ++input) {
            const gr::buffer_reader_sptr reader = run->input(input);
            const auto writer = reader ? writers.find(reader->buffer()) : writers.end();
            if (writer != writers.end())
                graph.edges.push_back({writer->second, to, nullptr, true});
        }
    }
}

Graph running_graph(const gr::block& self,
                    const std::vector<std::weak_ptr<gr::block_detail>>& earlier_runs)
{
    // No block can be destroyed while the registry is locked.
    const std::lock_guard lock(registry_mutex());
    Graph graph;
    std::vector<gr::block*> blocks;
    for (const auto& [name, block] : registered_blocks()) {
        if (block == &self)
            graph.self = blocks.size();
        else if (!block->detail() || is_among(earlier_runs, block->detail()))
            continue;
        blocks.push_back(block);
        graph.blocks.push_back(block->weak_from_this());
    }
    add_message_edges(blocks, graph);
    add_stream_edges(blocks, graph);
    return graph;
}

/// The blocks reached from `self` in one step or more, from the `near` end of edges to the `far`.
template <typename Filter>
Nodes reached(const Graph& graph, std::size_t Edge::*near, std::size_t Edge::*far, Filter follows)
{
    Nodes found;
    for (std::vector<std::size_t> open{graph.self}; !open.empty();) {
        const std::size_t node = open.back();
        open.pop_back();
        for (const Edge& edge : graph.edges)
            if (edge.*near == node && follows(edge) && found.insert(edge.*far).second)
                open.push_back(edge.*far);
    }
    return found;
}

/// The connected message ports of `nodes`, each once, in the order in which messages reach them.
std::vector<Wiring::Port> ports_of(const Graph& graph, const Nodes& nodes)
{
    std::vector<Wiring::Port> ports;
    std::set<std::pair<std::size_t, pmt::pmt_t>> listed;
    std::vector<std::size_t> senders{graph.self};
    for (std::size_t next = 0; next < senders.size(); ++next) {
        for (const Edge& edge : graph.edges) {
            if (edge.from != senders[next] || nodes.count(edge.to) == 0 ||
                !listed.emplace(edge.to, edge.port).second)
                continue;
            senders.push_back(edge.to);
            if (edge.port)
                ports.push_back({graph.blocks[edge.to], edge.port});
        }
    }
    return ports;
}

Wiring::Loop loop_of(const Graph& graph)
{
    const auto is_awaited = [](const Edge& edge) { return edge.is_awaited; };
    const Nodes before = reached(graph, &Edge::to, &Edge::from, is_awaited);
    Nodes members;
    for (const std::size_t node : reached(graph, &Edge::from, &Edge::to, is_awaited))
        if (before.count(node) > 0)
            members.insert(node);

    Wiring::Loop loop;
    loop.ports = ports_of(graph, members);
    for (const Edge& edge : graph.edges) {
        const bool enters = members.count(edge.to) > 0 && members.count(edge.from) == 0;
        if (enters && edge.port && edge.is_awaited) {
            loop.feeders.push_back(graph.blocks[edge.from]);
            loop.own_feeders += edge.to == graph.self;
        }
    }
    return loop;
}

/// GNU Radio leaves `finished()` uninitialised, or as the last run left it, until the block's own
/// thread starts. A source that looked sooner would take the block for ended, and flood it.
void clear_finished(const std::vector<Wiring::Port>& ports)
{
    for (const Wiring::Port& port : ports) {
        if (const auto block = std::static_pointer_cast<gr::block>(port.block.lock())) {
            const std::lock_guard lock(registry_mutex()); // Other blocks start at the same time.
            block->clear_finished();
        }
    }
}

std::vector<Neighbour> blocks_at(const std::vector<Wiring::Port>& connections,
                                 const pmt::pmt_t& port)
{
    std::vector<Neighbour> blocks;
    for (const Wiring::Port& connection : connections)
        if (connection.name == port)
            blocks.push_back(connection.block);
    return blocks;
}

} // namespace

bool has_ended(const Neighbour& neighbour)
{
    const auto block = std::static_pointer_cast<gr::block>(neighbour.lock());
    const gr::block_detail_sptr run = block ? block->detail() : nullptr;
    if (!run)
        return true;
    return run->ninputs() + run->noutputs() > 0 ? run->done() : block->finished();
}

std::vector<Neighbour> Wiring::feeders_of(const pmt::pmt_t& port) const
{
    return blocks_at(inputs_, port);
}

std::vector<Neighbour> Wiring::receivers_of(const pmt::pmt_t& port) const
{
    return blocks_at(outputs_, port);
}

void Wiring::prepare()
{
    const std::lock_guard lock(registry_mutex());
    before_this_start_.clear();
    for (const auto& [name, block] : registered_blocks())
        if (const gr::block_detail_sptr run = block->detail())
            before_this_start_.push_back(run);
}

void Wiring::read(gr::block& self)
{
    if (!self.detail())
        return;
    is_unlock_ = is_among(before_this_start_, self.detail());
    if (!is_unlock_)
        earlier_runs_ = before_this_start_;
    const Graph graph = running_graph(self, earlier_runs_);

    feeders_.clear();
    inputs_.clear();
    outputs_.clear();
    for (const Edge& edge : graph.edges) {
        if (edge.to == graph.self && edge.port) {
            feeders_.push_back(graph.blocks[edge.from]);
            inputs_.push_back({graph.blocks[edge.from], edge.port});
        }
        if (edge.from == graph.self && edge.port)
            outputs_.push_back({graph.blocks[edge.to], edge.from_port});
    }
    const auto is_message = [](const Edge& edge) { return edge.port != nullptr; };
    downstream_ = ports_of(graph, reached(graph, &Edge::from, &Edge::to, is_message));
    clear_finished(downstream_);
    loop_ = loop_of(graph);
}

} // namespace gr::nlc
