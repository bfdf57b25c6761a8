"""PDUs as Python values, for programs that talk to blocks."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pmt
from gnuradio import gr
from nlc_core.threaded_radio import Tell, tell_on_stderr

IN = pmt.intern("in")

Metadata = dict[str, Any]


class Packet(NamedTuple):
    content: bytes
    # A PMT dictionary.
    metadata: object = pmt.PMT_NIL

    def pdu(self) -> object:
        return pmt.cons(self.metadata, pmt.init_u8vector(len(self.content), list(self.content)))


def is_dictionary(value: object) -> bool:
    """pmt.is_dict looks at the first pair only, and the dictionary functions raise on the rest."""
    while pmt.is_pair(value) and pmt.is_pair(pmt.car(value)):
        value = pmt.cdr(value)
    return pmt.is_null(value)


def packet_of(message: object) -> Packet:
    """From a PDU of bytes, a symbol, or a pair with one. Raises ValueError for anything else."""
    metadata, content = pmt.PMT_NIL, message
    if pmt.is_pair(message):
        content = pmt.cdr(message)
        if is_dictionary(pmt.car(message)):
            metadata = pmt.car(message)
    if pmt.is_symbol(content):
        return Packet(pmt.symbol_to_string(content).encode(), metadata)
    if pmt.is_u8vector(content):
        return Packet(bytes(pmt.u8vector_elements(content)), metadata)
    raise ValueError("the message is not a PDU of bytes, a symbol, or a pair with one")


def pmt_of(value: object) -> object:
    """A str becomes a symbol, which is never freed. Give a stranger's text as bytes."""
    if isinstance(value, bytes):
        return pmt.init_u8vector(len(value), list(value))
    return pmt.to_pmt(value)


def make_pdu(content: bytes, metadata: Metadata) -> object:
    entries = pmt.make_dict()
    for key, value in metadata.items():
        entries = pmt.dict_add(entries, pmt.intern(key), pmt_of(value))
    return Packet(content, entries).pdu()


def metadata_of(packet: Packet) -> Metadata:
    """Byte vectors become text as symbols do, since a call sign may come as either."""
    metadata = {}
    for index in range(pmt.length(packet.metadata)):
        entry = pmt.nth(index, packet.metadata)
        key, value = str(pmt.car(entry)), pmt.cdr(entry)
        if pmt.is_u8vector(value):
            metadata[key] = bytes(pmt.u8vector_elements(value)).decode(errors="replace")
        else:
            metadata[key] = pmt.to_python(value)
    return metadata


class PduHandler(gr.basic_block):
    """Calls a function with the bytes and the metadata of each PDU at `in`.

    Keep a reference to it while its flowgraph runs. It ends with the first block that feeds it.
    """

    def __init__(
        self, function: Callable[[bytes, Metadata], None], tell: Tell = tell_on_stderr
    ) -> None:
        super().__init__("nlc_pdu_handler", None, None)
        self.function = function
        self.tell = tell
        self.has_ended = False
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)

    def handle(self, message: object) -> None:
        try:
            packet = packet_of(message)
            self.function(packet.content, metadata_of(packet))
        except Exception as error:
            # It would end this block's thread, and nothing more would be heard.
            self.tell(f"a message was lost: {error!r}")

    def start(self) -> bool:
        self.has_ended = False
        return True

    def stop(self) -> bool:
        # GNU Radio ends a block without serving what has just been queued.
        while (message := self.delete_head_nowait(IN)) is not None:
            self.handle(message)
        self.has_ended = True
        return True
