"""What the mesh radios share: pacing, reconnection, and the profile."""

import math
from abc import abstractmethod
from time import monotonic

from ..radio import RadioProfile
from ..threaded_radio import Tell, ThreadedRadio, cause_of
from .connection import POLL_SECONDS, Connection, Heard, Refusal, connect_unless
from .pacer import Pacer

# A packet is allowed so many times a full one's airtime to cross the mesh: a few hops, each with a
# random wait.
CROSSING_AIRTIMES = 9
# Every try crosses the whole mesh.
USUAL_RETRIES = 3
# With less, one exchange on a slow preset could outlast the hour that a station waits.
MIN_DUTY_CYCLE = 0.01
RECONNECT_SECONDS = 2
# Packets wait this long for a node that is restarting.
PATIENCE_SECONDS = 30
# A station reckons a foreign modem's airtime as AX.25's, from a bit rate.
AX25_OVERHEAD_BYTES, AX25_BITS_PER_BYTE = 20, 8.3


class MeshRadio(ThreadedRadio):
    """Broadcasts each packet on the node's `channel`, and hears those of other stations.

    `modem` is the node's HOST, HOST:PORT or serial port. Each packet is followed by the
    silence that keeps `duty_cycle`.
    """

    mesh_name: str
    mtu: int
    channels: int

    def __init__(
        self,
        modem: str,
        channel: int = 0,
        duty_cycle: float = 0.1,
        listen: bool = False,
        *,
        tell: Tell | None = None,
    ) -> None:
        if not modem:
            raise ValueError("give the node's address or serial port; it is never searched for")
        if channel not in range(self.channels):
            raise ValueError(f"a {self.mesh_name} channel is 0 to {self.channels - 1}")
        if not MIN_DUTY_CYCLE <= duty_cycle <= 1:
            raise ValueError(f"duty_cycle is {MIN_DUTY_CYCLE} to 1 on a mesh, such as 0.1 for 10%")
        super().__init__(f"the {self.mesh_name} node at {modem}", listen, tell)
        self.modem, self.channel = str(modem), int(channel)
        self._silence_per_airtime = 1 / duty_cycle - 1
        self._pacer = Pacer()
        self._lost_at: float | None = None
        self._connection: Connection | None = None
        try:
            self._reconnect()
        except OSError as error:
            raise OSError(f"cannot reach {self.title}: {cause_of(error)}") from error

    @abstractmethod
    def connect(self) -> Connection:
        """Raises OSError if the node is not there, and ValueError for a wrong setting."""

    @property
    def turnaround(self) -> float:
        return self._full_airtime * max(CROSSING_AIRTIMES, self._silence_per_airtime)

    @property
    def profile(self) -> RadioProfile:
        """The node senses the carrier itself."""
        bit_rate = (self.mtu + AX25_OVERHEAD_BYTES) * AX25_BITS_PER_BYTE / self._full_airtime
        return RadioProfile(bit_rate=bit_rate, mtu=self.mtu, turnaround=self.turnaround)

    def check(self, packet: bytes) -> None:
        if not 0 < len(packet) <= self.mtu:
            raise ValueError(f"a {self.mesh_name} packet carries 1 to {self.mtu} bytes")

    def run(self) -> None:
        while not self.stopping.is_set():
            try:
                self._exchange(self._connection or self._reconnect())
            except (OSError, ValueError) as error:
                self._disconnect()
                if not self.stopping.is_set():
                    self._do_without_node(cause_of(error))
        # The node will go on sending what it has taken.
        self.finish(self._pacer.take_ended(math.inf))
        self.finish(self._pacer.take_waiting(), f"{self.title} was stopped")
        self._disconnect()

    def _exchange(self, connection: Connection) -> None:
        for arrival in connection.receive(POLL_SECONDS):
            if isinstance(arrival, Heard):
                self.listener.on_packet(*arrival)
            else:
                # The node has handed it over, so its own app will never show it.
                self.tell(f"on the mesh: {arrival}")
        self.finish(self._pacer.take_ended(monotonic()))
        self._pacer.add(self.take(0))
        if packet := self._pacer.next_due(monotonic()):
            self._transmit(connection, packet)

    def _transmit(self, connection: Connection, packet: bytes) -> None:
        try:
            connection.send(packet)
        except Refusal as refusal:
            return self.finish([packet], f"the node refused it: {refusal}")
        except OSError:
            self.finish([packet], f"{self.title} went away")
            raise
        airtime = connection.lora.airtime(connection.frame_bytes(packet))
        self._pacer.note_begun(packet, airtime, airtime * self._silence_per_airtime, monotonic())

    def _reconnect(self) -> Connection:
        connection = connect_unless(self.stopping, self.connect)
        if not connection.lora.is_valid:
            connection.close()
            raise ValueError(f"{self.title} has no usable LoRa settings")
        self._connection, self.node_callsign = connection, connection.node_callsign
        self._full_airtime = connection.lora.airtime(connection.frame_bytes(bytes(self.mtu)))
        self.profile_changed()
        if self._lost_at is not None:
            self._lost_at = None
            self.tell(f"reconnected to {self.title}")
        return connection

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()
        self.finish(self._pacer.take_ended(math.inf), f"{self.title} went away")

    def _do_without_node(self, cause: str) -> None:
        if self._lost_at is None:
            self._lost_at = monotonic()
            self.tell(f"lost {self.title}: {cause}; trying to reconnect")
        if monotonic() > self._lost_at + PATIENCE_SECONDS:
            waiting = self._pacer.take_waiting() + self.take(0)
            self.finish(waiting, f"{self.title} is not connected")
        self.stopping.wait(RECONNECT_SECONDS)
