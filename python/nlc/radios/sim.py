"""Two programs on one machine: each burst's samples cross a loopback connection, in real time."""

import select
import socket
import threading
import time
from collections.abc import Callable

import numpy as np
from gnuradio import blocks, channels, gr

from ..nlc_python import burst_tx
from .inner import Chain, send_through
from .live import FileName, LiveRadio
from .ports import Packet, Tell

HOST = "127.0.0.1"
# This one and the next, in the range that is free for private use.
DEFAULT_PORT = 52010
SAMPLES_PER_SYMBOL = 10
# Of the largest that the receiver expects.
OFFSET_SHARE = 0.4
CLOCK_RATIO = 1 + 20e-6
# The peak at which a burst has unit power.
UNIT_POWER_AMPLITUDE = 1.25
SILENCE_SAMPLES = 100 * SAMPLES_PER_SYMBOL
PEER_WAIT_SECONDS = 10
# How finely a burst is paced, and how often a socket that waits looks up.
STEP_SECONDS = 0.02


class Antenna(gr.sync_block):
    """Gives the samples from each connection to `server` in turn.

    Between them it gives silence only while `is_busy`, so that an idle channel costs nothing, and
    a burst that was cut off still comes to an end.
    """

    def __init__(self, server: socket.socket, is_busy: Callable[[], bool]) -> None:
        super().__init__("antenna", None, [np.complex64])
        self.server, self.is_busy = server, is_busy
        self.connection: socket.socket | None = None
        self.pending = b""
        self.leaving = threading.Event()

    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        out = outputs[0]
        # It waits here, since a source that returns nothing is left alone for a quarter second.
        while len(self.pending) < out.itemsize:
            if self.leaving.is_set():
                return 0
            if select.select([self.connection or self.server], [], [], STEP_SECONDS)[0]:
                self.read(out.nbytes - len(self.pending))
            elif self.connection is None and self.is_busy():
                out[:] = 0
                return len(out)
        count = len(self.pending) // out.itemsize
        out[:count] = np.frombuffer(self.pending, out.dtype, count)
        self.pending = self.pending[count * out.itemsize :]
        return count

    def read(self, most: int) -> None:
        try:
            if self.connection is None:
                self.connection, _ = self.server.accept()
                return
            data = self.connection.recv(most)
        except OSError:
            data = b""
        self.pending += data
        if not data:
            self.hang_up()

    def hang_up(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection, self.pending = None, b""


class sim_radio(LiveRadio):
    """Hears a second one with the same `port`, through noise, an offset and a clock error.

    `snr_db` is Es/N0 at this end. `freq` is only noted in the recording.
    """

    title = "the simulated radio"
    half_duplex = False

    def __init__(
        self,
        port: int = DEFAULT_PORT,
        snr_db: float = 6,
        symbol_rate: float = 9600,
        mode: str = "robust",
        max_freq_offset: float = 20e3,
        freq: float | None = None,
        record: FileName | None = "",
        listen: bool = False,
        tell: Tell | None = None,
    ) -> None:
        super().__init__("nlc_sim_radio", symbol_rate, mode, listen, tell)
        if not abs(snr_db) <= 100:
            raise ValueError("snr_db is -100 to 100")
        if not 1 <= port <= 65534:
            raise ValueError("port is 1 to 65534")
        self.port, self.snr_db, self.max_freq_offset = port, snr_db, max_freq_offset
        rate = SAMPLES_PER_SYMBOL * symbol_rate
        # The silence at each end of a burst, and time to make it and to connect.
        self.turnaround = 2 * SILENCE_SAMPLES / rate + 0.03
        self.prepare_receiver(rate, max_freq_offset, record, freq)
        self.antenna: Antenna | None = self.open()

    def open(self) -> Antenna:
        ports = self.port, self.port + 1
        for own, peer in ports, ports[::-1]:
            try:
                server = socket.create_server((HOST, own))
            except OSError as error:
                cause = error.strerror
                continue
            self.peer_port = peer
            return Antenna(server, lambda: self.receiver.bursts.busy())
        raise OSError(f"cannot use port {ports[0]} or {ports[1]}: {cause}; choose another port")

    def receive_chain(self) -> Chain:
        if self.antenna is None:
            self.antenna = self.open()
        noise = (SAMPLES_PER_SYMBOL / 10 ** (self.snr_db / 10)) ** 0.5
        offset = OFFSET_SHARE * min(self.max_freq_offset / self.receive_rate, 0.5)
        return [self.antenna, channels.channel_model(noise, offset, CLOCK_RATIO, [1])]

    def check_samples(self) -> None:
        """An idle channel gives none."""
        self.receiver.poll()

    def stop_listening(self) -> None:
        if self.antenna is not None:
            self.antenna.leaving.set()
        super().stop_listening()

    def close(self) -> None:
        antenna, self.antenna = self.antenna, None
        if antenna is not None:
            antenna.hang_up()
            antenna.server.close()

    def transmit(self, packets: list[Packet]) -> None:
        with self.connect_to_peer() as peer:
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for packet in packets:
                self.pace(self.modulate(packet), peer)

    def modulate(self, packet: Packet) -> np.ndarray:
        bursts = burst_tx(
            self.receive_rate,
            self.symbol_rate,
            UNIT_POWER_AMPLITUDE,
            pad_before=SILENCE_SAMPLES,
            pad_after=SILENCE_SAMPLES,
            mode=self.mode,
        )
        samples = blocks.vector_sink_c()
        send_through([bursts, samples], [Packet(packet.content)], self.stopping)
        return np.array(samples.data(), np.complex64)

    def pace(self, samples: np.ndarray, peer: socket.socket) -> None:
        step = max(1, round(STEP_SECONDS * self.receive_rate))
        began = time.monotonic()
        for first in range(0, len(samples), step):
            piece = samples[first : first + step]
            self.pause(began + (first + len(piece)) / self.receive_rate - time.monotonic())
            peer.sendall(piece.tobytes())

    def pause(self, seconds: float) -> None:
        if self.stopping.wait(seconds):
            raise InterruptedError("the flowgraph was stopped")

    def connect_to_peer(self) -> socket.socket:
        deadline = time.monotonic() + PEER_WAIT_SECONDS
        while time.monotonic() < deadline:
            try:
                return socket.create_connection((HOST, self.peer_port), PEER_WAIT_SECONDS)
            except ConnectionRefusedError:
                self.pause(STEP_SECONDS)
        raise ConnectionError("nobody is listening; start a second nlc-chat --radio sim")
