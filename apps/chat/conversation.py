"""Takes text to send, shows and logs what happens, and confirms only what is safe."""

import math
from functools import partial

from nlc_core import Error, Event, InputError, Received, Status

from .datagrams import Datagrams
from .heard import StationsHeard
from .log import Log
from .station import Heard, Station
from .terminal import Terminal
from .view import Message, View
from .wording import counted

# Input waits at this many, so that a long file costs no memory.
MAX_UNSETTLED = 100
# A reader that keeps a confirmation waiting for this long is worth telling of.
BLOCKED_SECONDS = 5
# After a fault it stays to refuse a sender's next message, which would otherwise be repeated for
# minutes. It waits the first, and four turnarounds, for each; the second is the limit in all.
REFUSING_SECONDS, LONGEST_REFUSING_SECONDS = 1, 60


class Conversation:
    """One thread uses it. It never waits, and it has the time from its station.

    After a `fault` it sends no more of its own, and refuses what it would have confirmed.
    """

    def __init__(self, station: Station, view: View, terminal: Terminal, log: Log | None) -> None:
        self.station, self.node = station, station.node
        self.view, self.terminal, self.log = view, terminal, log
        # By the node's id.
        self.unsettled: dict[int, Message] = {}
        self.messages = self.failures = 0
        # Others' messages that wait to be written, by their id: whether each is addressed.
        self.unconfirmed: dict[int, bool] = {}
        self.stations_heard = StationsHeard()
        self.datagrams = Datagrams(station)
        self.fault: str | None = None
        self.fault_at = self.refusing_until = -math.inf
        self.has_dropped = False
        # When to say that the output is blocked, unless it takes a message before.
        self.blocked_at = math.inf
        terminal.output.on_progress = station.mailbox.wake

    def __enter__(self) -> "Conversation":
        self.station.start(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.station.stop()

    def send(self, text: bytes, to: str, reference: object = None) -> None:
        self.messages += 1
        message = Message(self.messages, text, to, reference)
        try:
            self.unsettled[self.node.send(text, to)] = message
        except InputError as error:
            self.failures += 1
            self.view.not_sent(message, str(error))
        self.station.mailbox.wake()

    def step(self) -> None:
        """Does what is due."""
        if not self.is_pausing_replay():
            self.station.mailbox.run_some()
        self.check_output()
        if not self.has_given_up():
            self.station.transmit_due()
        if self.station.clock() >= self.blocked_at:
            self.blocked_at = math.inf
            self.terminal.tell("standard output is blocked; nothing is confirmed until it is read")
        if self.station.dropped_packets and not self.has_dropped:
            self.has_dropped = True
            self.terminal.tell("packets come faster than they can be shown, so some are lost")

    def finish(self) -> None:
        """Once the radio has stopped and the last lines are written, notes those in the memory."""
        self.station.mailbox.run_all()
        self.check_output()
        if unwritten := len(self.terminal.output.waiting):
            self.fail(f"standard output did not take {counted(unwritten, 'line', 'lines')}")

    def check_output(self) -> None:
        if failure := self.terminal.output.failure:
            self.fail(f"cannot write to standard output: {failure}")

    def fail(self, cause: str) -> None:
        if not self.fault:
            self.fault, self.fault_at = cause, self.station.clock()
            self.terminal.tell(f"{cause}; nothing more is confirmed")
            self.refuse_unconfirmed()

    def refuse_unconfirmed(self) -> None:
        now = self.station.clock()
        if any(self.unconfirmed.values()) and not self.node.listening:
            wait = REFUSING_SECONDS + 4 * self.station.radio.profile.turnaround
            self.refusing_until = now + wait
        while self.unconfirmed:
            self.node.refuse(self.unconfirmed.popitem()[0], now)
        self.restart_output_timer()
        self.station.mailbox.wake()

    def has_given_up(self) -> bool:
        """The node cannot send refusals alone, so with messages of its own it sends none."""
        if not self.fault:
            return False
        now = self.station.clock()
        is_refusing = now < self.refusing_until or not self.station.is_idle()
        is_in_time = now < self.fault_at + LONGEST_REFUSING_SECONDS
        return bool(self.unsettled or self.node.listening) or not (is_refusing and is_in_time)

    def is_pausing_replay(self) -> bool:
        return self.station.radio.profile.is_replay and not self.can_take_more()

    def can_take_more(self) -> bool:
        return not (self.terminal.output.is_backed_up() or self.terminal.news.is_backed_up())

    def has_room(self) -> bool:
        return len(self.unsettled) < MAX_UNSETTLED and self.can_take_more()

    def is_quiet(self) -> bool:
        """Whether every message has ended, and every packet has left the radio."""
        return not (self.unsettled or self.unconfirmed) and self.station.is_idle()

    def is_over(self) -> bool:
        return self.has_given_up() or self.station.has_ended

    def on_event(self, event: Event, heard: Heard) -> None:
        if self.datagrams.take(event):
            return
        self.stations_heard.note(event, heard.reception, self.station.clock())
        if event.kind == "received":
            self.on_received(event, heard)
        elif event.kind == "status":
            self.on_status(event)
        elif event.kind == "attempt":
            self.view.attempt(self.unsettled[event.id], event)
        elif event.kind == "unreadable":
            self.view.unreadable(event, heard)
        elif event.kind == "incomplete":
            self.view.incomplete(event)
        elif event.kind == "error":
            self.fail(event.cause)

    def on_refusal(self, cause: str) -> None:
        self.terminal.tell(f"not sent: {cause}")

    def on_received(self, event: Received, heard: Heard) -> None:
        # A plain frame names nobody, but a KISS modem knows who sent it.
        sender = event.sender or heard.reception.get("from", "")
        self.unconfirmed[event.id] = bool(event.to)
        if len(self.unconfirmed) == 1:
            self.restart_output_timer()
        self.add_to_log(event.data, sender, event.snr_db)
        if self.fault:
            self.refuse_unconfirmed()
        confirm = partial(self.station.mailbox.post, partial(self.confirm, event.id))
        self.view.received(event, sender, heard, then=confirm)

    def confirm(self, event_id: int) -> None:
        if self.fault:
            return
        try:
            self.node.confirm(event_id, self.station.clock())
            del self.unconfirmed[event_id]
        except Error as error:
            self.fail(str(error))
        self.restart_output_timer()

    def restart_output_timer(self) -> None:
        is_waiting = self.unconfirmed and not self.node.listening
        self.blocked_at = self.station.clock() + BLOCKED_SECONDS if is_waiting else math.inf

    def on_status(self, status: Status) -> None:
        message = self.unsettled[status.id]
        if status.is_final:
            del self.unsettled[status.id]
        self.failures += status.state == "failed"
        if status.state == "sent":
            self.add_to_log(message.text, self.node.callsign)
        self.view.status(message, status)

    def add_to_log(self, text: bytes, sender: str, snr_db: float | None = None) -> None:
        try:
            if self.log:
                self.log.add(text, sender, snr_db)
        except Error as error:
            self.fail(f"not logged: {error}")
