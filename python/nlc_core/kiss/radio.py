"""The radio: packets on one side, AX.25 over KISS on the other."""

import math
import time

from ..radio import RadioProfile
from ..threaded_radio import Tell, ThreadedRadio, cause_of
from . import ax25, framing
from .copies import CopyFilter
from .line import Line

# Short beside a transmitter's key-up.
POLL_SECONDS = 0.02
RECONNECT_SECONDS = 1
# Packets wait this long for a modem that is restarting. Later they would be stale.
PATIENCE_SECONDS = 10
# Dire Wolf's defaults: 0.3 s to key up, a tail of 0.1 s, and on average 0.4 s of random waiting.
USUAL_TURNAROUND_SECONDS = 0.8


class KissRadio(ThreadedRadio):
    """Sends each packet in an AX.25 UI frame to NLC, and hears such frames.

    `modem` is HOST:PORT, or the path of a serial port; a `serial_speed` of 0 leaves the port's own.
    `bit_rate` and `turnaround` describe the modem on the air, for a station to plan by.
    It sends on `kiss_port`, and hears every port. `tell` takes news for the operator.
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
        # The one that is being written. The rest stay in the queue, and so outlast a stop.
        self._writing: list[bytes] = []
        while not self.stopping.is_set():
            try:
                self._exchange(self._line or self._reconnect())
            except (OSError, ValueError) as error:
                self._disconnect()
                self._do_without_modem(cause_of(error))
        self._disconnect()

    def _exchange(self, line: Line) -> None:
        line.wait(POLL_SECONDS, to_write=bool(self._writing))
        # Reading comes first: a connection that the modem has closed would still take one write.
        for port, frame in line.read():
            self._hear(port, frame)
        self._writing = self._writing or self.take(0, most=1)
        while self._writing and line.write(self.kiss_port, self._header + self._writing[0]):
            self.finish(self._writing)
            self._writing = self.take(0, most=1)

    def _hear(self, port: int, content: bytes) -> None:
        frame = ax25.parse(content)
        if frame and self._copies.is_new(frame, time.monotonic()):
            self.listener.on_packet(frame.payload, {"from": frame.source, "kiss_port": port})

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

    def _do_without_modem(self, cause: str) -> None:
        if self._lost_at is None:
            self._lost_at = time.monotonic()
            self.tell(f"lost the modem at {self.modem}: {cause}; trying to reconnect")
        if time.monotonic() > self._lost_at + PATIENCE_SECONDS:
            self.finish(self._writing + self.take(0), f"{self.title} is not connected")
            self._writing = []
        self.stopping.wait(RECONNECT_SECONDS)
