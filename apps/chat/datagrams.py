"""--kiss-server: other programs' frames go through the node, beside the conversation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from nlc_core import Event, InputError
from nlc_core.threaded_radio import Tell

from .station import Station

Done = Callable[[str | None], None]


class Datagrams:
    """Without a server, those that are heard are dropped."""

    def __init__(self, station: Station) -> None:
        self.station = station
        self.hand_out: Callable[[bytes], None] = lambda frame: None
        # By the node's id.
        self.unsettled: dict[int, Done] = {}
        self.is_closed = False

    @contextmanager
    def serving(self, address: str, tell: Tell) -> Iterator[None]:
        # asyncio is slow to load.
        from nlc_core.kiss.server import KissServer

        server = KissServer(address, self.transmit, tell)
        self.hand_out = server.hand_out
        server.start()
        tell(f"serving KISS at {server.address}")
        try:
            yield
        finally:
            server.stop()

    def close(self) -> None:
        """Takes no further frames, so that a busy client cannot keep the chat from leaving."""
        self.is_closed = True

    def transmit(self, frame: bytes, done: Done) -> None:
        """Any thread may call it."""
        self.station.mailbox.post(partial(self.send, frame, done))

    def send(self, frame: bytes, done: Done) -> None:
        if self.is_closed:
            return
        try:
            self.unsettled[self.station.node.send_datagram(frame)] = done
        except InputError as error:
            done(str(error))

    def take(self, event: Event) -> bool:
        """False if it is about no datagram."""
        if event.kind == "datagram":
            self.hand_out(event.data)
        elif event.kind == "status" and event.id in self.unsettled:
            self.unsettled.pop(event.id)(event.cause if event.state == "failed" else None)
        else:
            return event.kind == "attempt" and event.id in self.unsettled
        return True
