"""The receiving flowgraph, which a half-duplex radio stops for each message that it sends."""

import argparse
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr, nlc
from gnuradio.nlc.recordings import Recorder

from .radio import Source
from .terminal import tell

# Takes a packet and its metadata.
Handler = Callable[[bytes, dict[str, Any]], None]


class PacketSink(gr.basic_block):
    def __init__(self, handler: Handler) -> None:
        super().__init__("packet_sink", None, None)
        self.handler = handler
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, pdu: object) -> None:
        try:
            self.handler(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), pmt.to_python(pmt.car(pdu)))
        except Exception as error:
            # It would end this block's thread, and the chat would go deaf.
            tell(f"a message was lost: {error!r}")


class Listener:
    def __init__(self, source: Source, options: argparse.Namespace, handler: Handler) -> None:
        self.source = source
        self.bursts = nlc.burst_rx(source.receive_rate, options.symbol_rate, options.max_offset)
        self.packets = PacketSink(handler)
        self.recorder = options.record and Recorder(
            options.record, source.receive_rate, options.freq, "nlc-chat", tell
        )
        self.flowgraph: gr.top_block | None = None

    def start(self) -> None:
        """Does nothing if it is listening already."""
        if self.flowgraph:
            return
        chain = self.source.receive_chain()
        flowgraph = gr.top_block()
        flowgraph.connect(*chain, self.bursts)
        flowgraph.msg_connect(self.bursts, "out", self.packets, "in")
        if self.recorder:
            flowgraph.connect(chain[-1], self.recorder)
        flowgraph.start()
        self.flowgraph = flowgraph

    def wait(self) -> None:
        if self.flowgraph:
            self.flowgraph.wait()

    def stop(self) -> None:
        """Also lets go of the source's blocks, which closes a radio that only they hold."""
        if self.flowgraph:
            self.flowgraph.stop()
            self.flowgraph.wait()
            self.flowgraph.disconnect_all()
            self.flowgraph = None
