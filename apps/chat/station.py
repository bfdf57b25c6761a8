"""A node on a radio: passes packets between them, and gives the node's events to an observer."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple, Protocol

from nlc_core import Event, PacketNode
from nlc_core.radio import Radio, Reception

from .mailbox import Mailbox

# Of the largest packets, these take 40 MB.
MAX_WAITING_PACKETS = 10_000


class Heard(NamedTuple):
    packet: bytes
    reception: Reception


NOTHING_HEARD = Heard(b"", {})


class Observer(Protocol):
    def can_take_more(self) -> bool:
        """Otherwise packets are dropped."""

    def on_event(self, event: Event, heard: Heard) -> None:
        """`heard` is the packet that brought the event about, if one did."""

    def on_refusal(self, cause: str) -> None:
        """The radio did not send a packet, and no message has failed by that."""


class Station:
    """The radio's threads call the methods named `on_`, and one thread calls all the others.

    The node's calls that code text are made inside `while_coding`.
    """

    def __init__(
        self,
        node: PacketNode,
        radio: Radio,
        clock: Callable[[], float],
        while_coding: Callable[[], AbstractContextManager] = nullcontext,
    ) -> None:
        self.node, self.radio, self.clock, self.while_coding = node, radio, clock, while_coding
        self.mailbox = Mailbox()
        self.room = threading.Semaphore(MAX_WAITING_PACKETS)
        self.packets_in_radio = self.dropped_packets = 0
        self.has_ended = self.is_stopping = False

    def start(self, observer: Observer) -> None:
        self.observer = observer
        self.radio.start(self)

    def stop(self) -> None:
        """Afterwards it reports what has left the radio meanwhile, and what is incomplete."""
        self.is_stopping = True
        # The radio's thread may be waiting for room.
        self.room.release(MAX_WAITING_PACKETS)
        self.radio.stop()
        self.mailbox.run_all()
        self.node.flush()
        self.report()

    def transmit_due(self) -> None:
        with self.while_coding():
            packets = self.node.poll(self.clock())
        for packet in packets:
            self.packets_in_radio += 1
            self.radio.send(packet)
        self.report()

    def seconds_until_due(self) -> float:
        return self.node.next_due() - self.clock()

    def is_idle(self) -> bool:
        return self.mailbox.is_empty() and not (self.node.pending() or self.packets_in_radio)

    def report(self, heard: Heard = NOTHING_HEARD) -> list[Event]:
        events = self.node.events()
        for event in events:
            self.observer.on_event(event, heard)
        return events

    def on_packet(self, packet: bytes, reception: Reception) -> None:
        # A recording can wait, and the air cannot.
        if not self.is_stopping and self.room.acquire(blocking=self.radio.profile.is_replay):
            self.mailbox.post(partial(self.hear, Heard(packet, reception)))
        elif not self.is_stopping:
            self.dropped_packets += 1

    def on_busy(self, is_busy: bool, reception: Reception) -> None:
        if not self.radio.listen:
            self.mailbox.post(lambda: self.node.set_busy(is_busy, self.clock()))

    def on_occupied(self, is_occupied: bool) -> None:
        if not self.radio.listen:
            self.mailbox.post(lambda: self.node.set_occupied(is_occupied, self.clock()))

    def on_sent(self, packet: bytes) -> None:
        self.mailbox.post(partial(self.note_sent, packet))

    def on_refused(self, packet: bytes, cause: str) -> None:
        self.mailbox.post(partial(self.note_refused, packet, cause))

    def on_end(self) -> None:
        self.mailbox.post(self.note_end)

    def hear(self, heard: Heard) -> None:
        self.room.release()
        if self.is_stopping:
            return
        if not (self.observer.can_take_more() or self.radio.profile.is_replay):
            self.dropped_packets += 1
            return
        with self.while_coding():
            self.node.hear(heard.packet, self.clock(), reception=heard.reception)
        self.report(heard)

    def note_sent(self, packet: bytes) -> None:
        self.packets_in_radio -= 1
        self.node.sent(packet, self.clock())
        self.report()

    def note_refused(self, packet: bytes, cause: str) -> None:
        self.packets_in_radio -= 1
        self.node.refused(packet, cause, self.clock())
        has_failed = any(e.kind == "status" and e.state == "failed" for e in self.report())
        if not (has_failed or self.is_stopping):
            self.observer.on_refusal(cause)

    def note_end(self) -> None:
        self.has_ended = True
