"""The radio: packets on one side, AX.25 over KISS on the other."""

import math
import time

from ..radio import RadioProfile
from ..threaded_radio import Tell, ThreadedRadio, cause_of
from . import ax25, framing
from .air_timing import AirTiming
from .busy_channel import BusyChannel
from .copies import CopyFilter
from .line import Line
from .modem_queue import QUERY, ModemQueue

# Short beside a transmitter's key-up.
POLL_SECONDS = 0.02
RECONNECT_SECONDS = 1
# Packets wait this long for a modem that is restarting. Later they would be stale.
PATIENCE_SECONDS = 10
# Dire Wolf's defaults: 0.3 s to key up, a tail of 0.1 s, and on average 0.4 s of random waiting.
USUAL_TURNAROUND_SECONDS = 0.8
DIRE_WOLFS_PORT = 8001


def is_dire_wolfs(modem: str) -> bool:
    return "/" not in modem and modem.endswith(f":{DIRE_WOLFS_PORT}")


class KissRadio(ThreadedRadio):
    """Sends each packet in an AX.25 UI frame to NLC, and hears such frames.

    `modem` is HOST:PORT, or the path of a serial port; a `serial_speed` of 0 leaves the port's own.
    `bit_rate` and `turnaround` describe the modem on the air, for a station to plan by.
    It sends on `kiss_port`, and hears every port. `tell` takes news for the operator.

    With `ask_queue`, a packet counts as sent once the modem says that its queue is empty. That is
    the default only on Dire Wolf's TCP port, since a TNC may take the question for a setting.
    """

    def __init__(
        self,
        callsign: str,
        modem: str = "127.0.0.1:8001",
        serial_speed: int = 0,
        bit_rate: float = 1200,
        turnaround: float = USUAL_TURNAROUND_SECONDS,
        kiss_port: int = 0,
        listen: bool = False,
        ask_queue: bool | None = None,
        *,
        tell: Tell | None = None,
    ) -> None:
        if not 0 < bit_rate < math.inf:
            raise ValueError("bit_rate must be a positive number")
        if not 0 <= turnaround < math.inf:
            raise ValueError("turnaround must be 0 or more seconds")
        if kiss_port not in range(framing.PORTS):
            raise ValueError(f"kiss_port is 0 to {framing.PORTS - 1}")
        super().__init__(f"the modem at {modem}", listen, tell)
        self.modem = str(modem)
        self.serial_speed = serial_speed
        self.bit_rate = bit_rate
        self.turnaround = turnaround
        self.kiss_port = int(kiss_port)
        self.ask_queue = is_dire_wolfs(self.modem) if ask_queue is None else ask_queue
        self._header = b"" if listen else ax25.header(callsign)
        self._copies = CopyFilter()
        self._lost_at: float | None = None
        try:
            self._line: Line | None = Line(self.modem, serial_speed)
        except OSError as error:
            raise OSError(f"cannot reach the modem at {modem}: {cause_of(error)}") from error

    @property
    def profile(self) -> RadioProfile:
        """The modem senses the carrier itself."""
        return RadioProfile(
            bit_rate=self.bit_rate, mtu=ax25.MAX_PAYLOAD_BYTES, turnaround=self.turnaround
        )

    def check(self, packet: bytes) -> None:
        if not 0 < len(packet) <= ax25.MAX_PAYLOAD_BYTES:
            raise ValueError(f"an AX.25 frame carries 1 to {ax25.MAX_PAYLOAD_BYTES} bytes")

    def run(self) -> None:
        timing = AirTiming(self.bit_rate, self.turnaround)
        self._channel, self._modem_queue = BusyChannel(timing), ModemQueue(timing, self.finish)
        # The next for the modem. The rest stay in our queue, and so outlast a stop.
        self._next: list[bytes] = []
        self._is_writing = False
        while not self.stopping.is_set():
            try:
                self._exchange(self._line or self._reconnect())
            except (OSError, ValueError) as error:
                self._disconnect()
                self._do_without_modem(cause_of(error))
        self._disconnect()

    def _exchange(self, line: Line) -> None:
        line.wait(POLL_SECONDS)
        now = time.monotonic()
        # Reading comes first: a connection that the modem has closed would still take one write.
        for frame in line.read():
            self._hear(frame, now)
        self._hand_over(line, now)
        if self.ask_queue:
            self._follow_queue(line, now)

    def _hear(self, frame: framing.Frame, now: float) -> None:
        if frame.command == framing.SET_HARDWARE_COMMAND and frame.port == self.kiss_port:
            self._modem_queue.take_answer(frame.content, now)
        if frame.command != framing.DATA_COMMAND:
            return
        if frame.port == self.kiss_port:
            self._channel.note_heard(len(frame.content) - len(self._header), now)
        ours = ax25.parse(frame.content)
        if ours and self._copies.is_new(ours, now):
            self.listener.on_packet(ours.payload, {"from": ours.source, "kiss_port": frame.port})

    def _hand_over(self, line: Line, now: float) -> None:
        while line.flush():
            if self._is_writing:
                self._is_writing = False
                self._note_given(self._next.pop(), now)
            self._next = self._next or self.take(0, most=1)
            if not self._next or self._channel.still_holds(self._next[0], now):
                return
            content = self._header + self._next[0]
            line.put(framing.Frame(self.kiss_port, framing.DATA_COMMAND, content))
            self._is_writing = True

    def _note_given(self, packet: bytes, now: float) -> None:
        if self.ask_queue:
            self._modem_queue.add(packet, now)
        else:
            self._channel.note_given(packet, now)
            self.finish([packet])

    def _follow_queue(self, line: Line, now: float) -> None:
        if self._modem_queue.poll(now):
            line.put(framing.Frame(self.kiss_port, framing.SET_HARDWARE_COMMAND, QUERY))
        if self._modem_queue.is_mute:
            self.ask_queue = False
            self.tell(f"{self.title} does not tell of its queue, and is asked no more")

    def _reconnect(self) -> Line:
        self._line = Line(self.modem, self.serial_speed)
        if self._lost_at is not None:
            self._lost_at = None
            self.tell(f"reconnected to the modem at {self.modem}")
        return self._line

    def _disconnect(self) -> None:
        if self._line:
            self._line.close()
            self._line = None
        self._is_writing = False
        self._modem_queue.hang_up()

    def _do_without_modem(self, cause: str) -> None:
        if self._lost_at is None:
            self._lost_at = time.monotonic()
            self.tell(f"lost the modem at {self.modem}: {cause}; trying to reconnect")
        if time.monotonic() > self._lost_at + PATIENCE_SECONDS:
            self.finish(self._next + self.take(0), f"{self.title} is not connected")
            self._next = []
        self.stopping.wait(RECONNECT_SECONDS)
