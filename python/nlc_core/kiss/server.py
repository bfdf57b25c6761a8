"""A KISS TNC on TCP, by which other programs send and hear frames of their own."""

import asyncio
import re
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from ..threaded_radio import Tell, cause_of, tell_on_stderr
from . import framing

# Any thread may call it: with None once a frame has left the air, or else with why it will not.
Done = Callable[[str | None], None]
Transmit = Callable[[bytes, Done], None]

ACKMODE_COMMAND = 12
ACKMODE_ID_BYTES = 2
MAX_CLIENTS = 16
# A client's further frames wait in its socket, which is kept to minutes of airtime.
SOCKET_BYTES = 16384
READ_BYTES = 4096
# A client that is this many frames behind has stopped reading.
MAX_UNREAD_FRAMES = 1000
# Any web page can make a browser post bytes to this port, and so would key the transmitter.
HTTP_REQUEST = re.compile(rb"[A-Z]+ /")


def listen_at(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdecimal() and int(port) <= 65535):
        raise ValueError(f"a KISS server is at PORT or HOST:PORT, not at '{address}'")
    host = host.strip("[]") or "127.0.0.1"
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, int(port)), family=family)
    except OSError as error:
        cause = cause_of(error).partition(" (while")[0]
        raise OSError(f"cannot serve KISS at {host}:{port}: {cause}") from error
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, SOCKET_BYTES)
    listener.setblocking(False)
    return listener


class Client:
    """It has one frame at a time on its way, so that clients and the station take turns."""

    def __init__(self, line: socket.socket, transmit: Transmit, tell: Tell) -> None:
        self.line, self.transmit, self.tell = line, transmit, tell
        self.unread: asyncio.Queue[bytes] = asyncio.Queue(MAX_UNREAD_FRAMES)
        self.last_complaint = ""

    async def serve(self) -> None:
        writing = asyncio.create_task(self.write_all())
        try:
            with suppress(OSError):
                await self.read_all()
        finally:
            writing.cancel()
            await asyncio.gather(writing, return_exceptions=True)
            self.line.close()

    def offer(self, wrapped: bytes) -> None:
        try:
            self.unread.put_nowait(wrapped)
        except asyncio.QueueFull:
            self.complain("a KISS client does not read, so it loses frames")

    def complain(self, news: str) -> None:
        if news != self.last_complaint:
            self.last_complaint = news
            self.tell(news)

    async def write_all(self) -> None:
        while True:
            wrapped = await self.unread.get()
            # One that has left may still have frames to be sent.
            with suppress(OSError):
                await asyncio.get_running_loop().sock_sendall(self.line, wrapped)

    async def read_all(self) -> None:
        unwrapper = framing.Unwrapper(lambda: self.refuse("it is far too long"))
        piece = await self.read()
        if HTTP_REQUEST.match(piece):
            self.tell("a web request came to the KISS server, and was refused")
            return
        while piece:
            for port, command, content in unwrapper.feed(piece):
                # The others set a TNC's timing, which here is the station's own.
                if command in (framing.DATA_COMMAND, ACKMODE_COMMAND):
                    await self.send(port, command, content)
            piece = await self.read()

    async def read(self) -> bytes:
        # A read that is ready does not yield, and the other tasks need their turn.
        await asyncio.sleep(0)
        return await asyncio.get_running_loop().sock_recv(self.line, READ_BYTES)

    async def send(self, port: int, command: int, content: bytes) -> None:
        id_bytes = ACKMODE_ID_BYTES if command == ACKMODE_COMMAND else 0
        if port != 0:
            self.refuse(f"it is for port {port}, and there is only port 0")
        elif failure := await self.outcome_of(content[id_bytes:]):
            self.refuse(failure)
        else:
            self.last_complaint = ""
            if id_bytes:
                self.offer(framing.wrap(0, content[:id_bytes], ACKMODE_COMMAND))

    async def outcome_of(self, frame: bytes) -> str | None:
        outcome: Future[str | None] = Future()
        # So that a stop does not cancel it: its result may still come.
        outcome.set_running_or_notify_cancel()
        self.transmit(frame, outcome.set_result)
        return await asyncio.wrap_future(outcome)

    def refuse(self, cause: str) -> None:
        self.complain(f"a KISS client's frame was not sent: {cause}")


class KissServer:
    """It takes its port when it is made, so that a wrong one raises there.

    `address` is PORT, on loopback, or HOST:PORT; port 0 is any free one. `transmit` and `tell` are
    called from the server's own thread.
    """

    def __init__(self, address: str | int, transmit: Transmit, tell: Tell | None = None) -> None:
        self._listener: socket.socket | None = listen_at(str(address))
        self.host, self.port = self._listener.getsockname()[:2]
        self._transmit, self._tell = transmit, tell or tell_on_stderr
        self._clients: dict[asyncio.Task[None], Client] = {}
        self._running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def start(self) -> None:
        """It may be started again after `stop`."""
        self._listener = self._listener or listen_at(self.address)
        loop = asyncio.new_event_loop()
        self._serving = loop.create_task(self._serve(self._listener))
        thread = threading.Thread(target=self._run, args=[loop], name="nlc_kiss", daemon=True)
        self._running = loop, thread
        thread.start()

    def stop(self) -> None:
        """Drops the clients, and gives up the port."""
        running, self._running = self._running, None
        if running:
            loop, thread = running
            loop.call_soon_threadsafe(self._serving.cancel)
            thread.join()
            loop.close()
        if self._listener:
            self._listener.close()
            self._listener = None

    def hand_out(self, frame: bytes) -> None:
        """Gives every client a frame that was heard."""
        if running := self._running:
            running[0].call_soon_threadsafe(self._offer_to_all, framing.wrap(0, frame))

    def _offer_to_all(self, wrapped: bytes) -> None:
        for client in self._clients.values():
            client.offer(wrapped)

    def _run(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(asyncio.CancelledError):
            loop.run_until_complete(self._serving)

    async def _serve(self, listener: socket.socket) -> None:
        try:
            while True:
                try:
                    line, _ = await asyncio.get_running_loop().sock_accept(listener)
                except OSError as error:
                    self._tell(f"the KISS server cannot take a client: {cause_of(error)}")
                    await asyncio.sleep(1)
                else:
                    self._admit(line)
        finally:
            for task in self._clients:
                task.cancel()
            await asyncio.gather(*self._clients, return_exceptions=True)

    def _admit(self, line: socket.socket) -> None:
        if len(self._clients) == MAX_CLIENTS:
            self._tell(f"the KISS server has {MAX_CLIENTS} clients, and refuses another")
            line.close()
            return
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Or a client whose computer has gone would keep its place for ever.
        line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        client = Client(line, self._transmit, self._tell)
        task = asyncio.create_task(client.serve())
        self._clients[task] = client
        task.add_done_callback(self._clients.pop)
