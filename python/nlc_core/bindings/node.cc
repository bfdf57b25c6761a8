#include "exclusive.h"
#include "model.h"
#include "node_events.h"
#include "radio_profile.h"

#include <nlc/morse.h>
#include <pybind11/numpy.h>

namespace {

using namespace py::literals;
using nlc::node::AudioNode;
using nlc::node::PacketNode;
using nlc::node::RadioProfile;
using nlc::node::Seconds;

/// Takes the keyword arguments that both kinds of node have.
class NodeOptions {
public:
    explicit NodeOptions(const py::kwargs& given) : rest_(given.attr("copy")()) {}

    nlc::node::Settings settings(const std::string& callsign, std::optional<std::size_t> mtu,
                                 std::optional<std::uint32_t> seed)
    {
        nlc::node::Settings settings{{callsign}};
        if (mtu)
            settings.link.arq.mtu = settings.link.arq.adaptive_mtu = *mtu;
        settings.link.seed = seed;
        read("listen", settings.link.listen);
        read("seal", settings.link.seal);
        read("retries", settings.link.arq.retries);
        read("ack_timeout", settings.link.arq.ack_timeout);
        read("duty_cycle", settings.link.duty.share);
        read("duty_window", settings.link.duty.window);
        read("max_text", settings.coding.max_text);
        read("old_chat", settings.coding.old_chat);
        read("context", settings.coding.context);
        read("auto_confirm", settings.auto_confirm);
        read("adaptive", settings.adaptation.is_on);
        read("bandwidth", settings.adaptation.bandwidth);
        read("mode", settings.adaptation.mode);
        read("symbol_rate", settings.adaptation.symbol_rate);
        read("wait_for_others", settings.adaptation.waits_for_others);
        read("morse_id", settings.link.morse_id);
        std::optional<Name> memory;
        read("memory", memory);
        settings.memory_file = memory.value_or(Name()).text;
        settings.coding.models = models();
        if (!rest_.empty())
            throw py::type_error("a node has no argument " +
                                 py::repr(rest_.begin()->first).cast<std::string>());
        return settings;
    }

private:
    template <typename Value>
    void read(const char* name, Value& value)
    {
        if (!rest_.contains(name))
            return;
        try {
            value = rest_.attr("pop")(name).template cast<Value>();
        } catch (const py::cast_error&) {
            throw py::type_error(std::string(name) + " is of the wrong type, or out of range");
        }
    }

    std::vector<nlc::ModelPtr> models()
    {
        ModelArgument first = Name{"world"};
        std::vector<ModelArgument> more;
        read("model", first);
        read("more_models", more);
        std::vector<nlc::ModelPtr> loaded{model_of(first)};
        for (const ModelArgument& model : more)
            loaded.push_back(model_of(model));
        return loaded;
    }

    py::dict rest_;
};

/// A node that Python's threads take turns at.
template <typename Node>
class SharedNode {
public:
    template <typename... Arguments>
    explicit SharedNode(Arguments&&... arguments)
        : node_(std::forward<Arguments>(arguments)...), exclusive_(&node_, "node")
    {
    }

    /// Returns `work(node, stop)`, as a long_call.
    template <typename Work>
    auto use(const Work& work)
    {
        return exclusive_.use(
            [&](Node* node, SignalWatch& watch) { return work(*node, watch.stop()); });
    }

    /// For what any thread may call at any time.
    const Node& node() const { return node_; }

private:
    Node node_;
    Exclusive<Node*> exclusive_;
};

/// A method that only passes its arguments on.
template <typename Node, typename Result, typename... Arguments, typename Method>
auto forwarded(Method method)
{
    return [method](SharedNode<Node>& self, Arguments... arguments) -> Result {
        return self.use([&](Node& node, const nlc::Stop&) { return (node.*method)(arguments...); });
    };
}

template <typename Node>
auto bind_node(py::module_& module, const char* name, const char* summary)
{
    using Shared = SharedNode<Node>;
    py::class_<Shared> bound(module, name, summary);
    bound.def_property_readonly(
        "callsign", [](const Shared& self) { return self.node().link_settings().callsign; });
    bound.def_property_readonly(
        "listening", [](const Shared& self) { return self.node().link_settings().listen; },
        "Whether it never transmits.");
    bound.def(
        "send",
        [](Shared& self, const py::object& text, const std::string& to) {
            std::string bytes = message_bytes(text);
            return self.use(
                [&](Node& node, const nlc::Stop&) { return node.send(std::move(bytes), to); });
        },
        "text"_a, "to"_a = "", "Queues the text for one station, or for all. Returns its id.");
    bound.def(
        "send_datagram",
        [](Shared& self, const py::buffer& data) {
            nlc::Bytes bytes = message_bytes(data);
            return self.use(
                [&](Node& node, const nlc::Stop&) { return node.send_datagram(std::move(bytes)); });
        },
        "data"_a, "Queues another program's frame, to go as it is. Returns its id.");
    bound.def(
        "estimate",
        [](const Shared& self, const py::object& text, const std::string& to) {
            const std::string bytes = message_bytes(text);
            return long_call(
                [&](SignalWatch& watch) { return self.node().estimate(bytes, to, watch.stop()); });
        },
        "text"_a, "to"_a = "", "What one copy of the text would take.");
    bound.def(
        "events",
        [](Shared& self) {
            py::list events;
            for (const auto& event :
                 self.use([](Node&node, const nlc::Stop&) { return node.events(); }))
                events.append(python_event(event));
            return events;
        },
        "What has happened since the last call.");
    bound.def(
        "set_broadcast_speed",
        [](Shared& self, const std::optional<std::string>& mode,
           std::optional<double> symbol_rate) {
            if (mode.has_value() != symbol_rate.has_value())
                throw nlc::InputError("give both a mode and a symbol rate, or neither");
            self.use([&](Node& node, const nlc::Stop&) {
                node.set_broadcast_speed(mode && symbol_rate
                                             ? std::optional(nlc::node::Speed{*mode, *symbol_rate})
                                             : std::nullopt);
            });
        },
        "mode"_a = py::none(), "symbol_rate"_a = py::none(),
        "With neither, it is the usual speed again.");
    bound.def("sign_off", forwarded<Node, void>(&Node::sign_off),
              "Sends the closing ID now, if one is owed. That is pending until it has left.");
    bound.def("flush", forwarded<Node, void>(&Node::flush),
              "Reports the broadcasts that still lack packets, as at the end of a recording.");
    bound.def("pending", forwarded<Node, std::size_t>(&Node::pending),
              "Messages that have not ended, and replies that have not left.");
    return bound;
}

std::function<RadioProfile()> profile_source(const py::object& radio, double bit_rate,
                                             std::optional<Seconds> turnaround)
{
    // Shared, so that no copy of the function counts references without the GIL.
    const auto held = std::make_shared<py::object>(radio);
    return [held, bit_rate, turnaround] {
        const py::gil_scoped_acquire locked;
        RadioProfile profile = held->is_none() ? nlc::node::packet_profile(bit_rate)
                                               : profile_from_python(held->attr("profile"));
        profile.turnaround = turnaround.value_or(profile.turnaround);
        return profile;
    };
}

void bind_packet_node(py::module_& module)
{
    using Shared = SharedNode<PacketNode>;
    using Text = const std::string&;
    bind_node<PacketNode>(module, "PacketNode", "A station over any modem that carries packets.")
        .def(
            py::init([](const std::string& callsign, std::optional<std::size_t> mtu,
                        double bit_rate, std::optional<std::uint32_t> seed, const py::object& radio,
                        std::optional<Seconds> turnaround, const py::kwargs& rest) {
                return std::make_unique<Shared>(NodeOptions(rest).settings(callsign, mtu, seed),
                                                profile_source(radio, bit_rate, turnaround));
            }),
            "callsign"_a, "mtu"_a = py::none(), "bit_rate"_a = 1200, "seed"_a = py::none(),
            py::kw_only(), "radio"_a = py::none(), "turnaround"_a = py::none())
        .def(
            "hear",
            [](Shared& self, const py::buffer& packet, Seconds now, std::optional<double> snr_db,
               std::optional<double> freq_offset, const py::object& reception) {
                const nlc::Bytes bytes = message_bytes(packet);
                std::optional<nlc::node::Signal> signal;
                if (!reception.is_none())
                    signal = signal_from_python(py::dict(reception));
                else if (snr_db)
                    signal = {*snr_db, freq_offset};
                self.use([&](PacketNode& node, const nlc::Stop& stop) {
                    node.hear(bytes, now, signal, stop);
                });
            },
            "packet"_a, "now"_a, "snr_db"_a = py::none(), "freq_offset"_a = py::none(),
            py::kw_only(), "reception"_a = py::none(),
            "Takes a packet that the modem heard. `now` is in seconds since 1970.")
        .def(
            "poll",
            [](Shared& self, Seconds now) {
                const auto poll = [now](PacketNode& node, const nlc::Stop& stop) {
                    return node.poll(now, stop);
                };
                py::list packets;
                for (const nlc::node::Transmission& transmission : self.use(poll))
                    packets.append(python_packet(transmission));
                return packets;
            },
            "now"_a, "Does what is due, and returns the packets to send now.")
        .def("next_due", forwarded<PacketNode, Seconds>(&PacketNode::next_due),
             "When to poll next, if no other call comes first. Infinite if it is idle.")
        .def("set_busy", forwarded<PacketNode, void, bool, Seconds>(&PacketNode::set_busy),
             "busy"_a, "now"_a, "Whether another station is transmitting.")
        .def("set_occupied", forwarded<PacketNode, void, bool, Seconds>(&PacketNode::set_occupied),
             "is_occupied"_a, "now"_a, "Whether any signal is in the way, ours or not.")
        .def("sent", forwarded<PacketNode, void, Text, Seconds>(&PacketNode::sent), "packet"_a,
             "now"_a, "With `radio`: the packet has left the air.")
        .def("refused", forwarded<PacketNode, void, Text, Text, Seconds>(&PacketNode::refused),
             "packet"_a, "cause"_a, "now"_a, "With `radio`: the packet was not sent.")
        .def("refuse", forwarded<PacketNode, void, std::uint64_t, Seconds>(&PacketNode::refuse),
             "id"_a, "now"_a, "Without `auto_confirm`: that message cannot be kept, so it fails.")
        .def("confirm", forwarded<PacketNode, void, std::uint64_t, Seconds>(&PacketNode::confirm),
             "id"_a, "now"_a, "Without `auto_confirm`: that message is safe, so tell its sender.");
}

/// A seed makes a run repeatable, and the time is in every packet.
Seconds start_time_for(std::optional<std::uint32_t> seed)
{
    constexpr Seconds any_fixed_time = 1.8e9;
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return seed ? any_fixed_time : std::chrono::duration<double>(now).count();
}

py::object process_audio(SharedNode<AudioNode>& self, const py::object& samples)
{
    const py::array_t<float, py::array::c_style | py::array::forcecast> heard(samples);
    if (heard.ndim() != 1)
        throw nlc::InputError("the samples must be one channel, in an array of one dimension");
    py::array_t<float> played(heard.size());
    self.use([in = heard.data(), out = played.mutable_data(), count = heard.size()](
                 AudioNode& node, const nlc::Stop& stop) { node.process(in, out, count, stop); });
    return std::move(played);
}

void bind_audio_node(py::module_& module)
{
    const nlc::node::AudioSettings usual;
    bind_node<AudioNode>(module, "AudioNode", "A station on a voice radio, on its samples' clock.")
        .def(py::init([](const std::string& callsign, double sample_rate, float level,
                         Seconds lead_in, Seconds turnaround, double bandwidth,
                         std::optional<std::uint32_t> seed, double center, bool lsb,
                         std::optional<std::size_t> mtu, std::optional<Seconds> start_time,
                         const py::kwargs& rest) {
                 nlc::node::Settings settings = NodeOptions(rest).settings(callsign, mtu, seed);
                 nlc::node::Adaptation& adaptation = settings.adaptation;
                 adaptation.bandwidth = bandwidth;
                 nlc::node::AudioSettings audio{sample_rate, level, lead_in, turnaround};
                 audio.mode = adaptation.mode.value_or(audio.mode);
                 audio.passband.symbol_rate =
                     adaptation.symbol_rate.value_or(audio.passband.symbol_rate);
                 audio.passband.center = center;
                 audio.passband.lsb = lsb;
                 return std::make_unique<SharedNode<AudioNode>>(
                     settings, audio, start_time.value_or(start_time_for(seed)));
             }),
             "callsign"_a, "sample_rate"_a = usual.sample_rate, "level"_a = usual.level,
             "lead_in"_a = usual.lead_in, "turnaround"_a = usual.turnaround, "bandwidth"_a = 2400,
             "seed"_a = py::none(), py::kw_only(), "center"_a = usual.passband.center,
             "lsb"_a = usual.passband.lsb, "mtu"_a = py::none(), "start_time"_a = py::none())
        .def("process", process_audio, "heard"_a,
             "Takes what has just been heard, and returns as many samples to play next.")
        .def_property_readonly("transmitting",
                               forwarded<AudioNode, bool>(&AudioNode::is_transmitting),
                               "Whether the last samples hold any of a transmission.")
        .def("confirm", forwarded<AudioNode, void, std::uint64_t>(&AudioNode::confirm), "id"_a,
             "Without `auto_confirm`: that message is safe, so tell its sender.");
}

} // namespace

void bind_nodes(py::module_& module)
{
    using nlc::node::Cost;
    py::class_<Cost>(module, "Cost", "What one copy of a message takes.", py::module_local())
        .def_readonly("packets", &Cost::packets)
        .def_readonly("bytes", &Cost::bytes)
        .def_readonly("airtime", &Cost::airtime, "In seconds.");
    module.def("morse_seconds", nlc::modem::morse_seconds, "text"_a, "At 20 words a minute.");
    module.def(
        "morse_envelope",
        [](std::string_view text, double samp_rate) {
            const std::vector<float> envelope = nlc::modem::morse_envelope(text, samp_rate);
            return py::array_t<float>(static_cast<py::ssize_t>(envelope.size()), envelope.data());
        },
        "text"_a, "samp_rate"_a, "What to multiply a carrier by, to key the text.");
    bind_packet_node(module);
    bind_audio_node(module);
}
