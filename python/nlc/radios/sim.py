"""Two programs on one machine: each burst's samples cross a loopback connection, in real time."""

import functools
import select
import socket
import threading
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from nlc_core.threaded_radio import FileName, Tell

from .live import LiveRadio
from .ports import MODEM_OUTPUTS, RadioBlock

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
SAMPLE_BYTES = np.dtype(np.complex64).itemsize
READ_BYTES = 1 << 16


class Channel:
    """Adds a clock error, an offset in turns a sample, and white noise of the given power."""

    def __init__(self, offset: float, noise_power: float) -> None:
        self.offset, self.deviation = offset, (noise_power / 2) ** 0.5
        self.random = np.random.default_rng(0)
        self.previous = np.zeros(1, np.complex64)
        # Of the next sample: where it lies after `previous`, and the carrier's phase.
        self.delay = self.turns = 0.0

    def carry(self, samples: np.ndarray) -> np.ndarray:
        known = np.concatenate([self.previous, samples])
        times = np.arange(self.delay, len(samples), CLOCK_RATIO)
        turns = self.turns + self.offset * np.arange(len(times))
        heard = np.interp(times, np.arange(len(known)), known) * np.exp(2j * np.pi * turns)
        self.previous = known[-1:]
        self.delay += len(times) * CLOCK_RATIO - len(samples)
        self.turns = (self.turns + self.offset * len(times)) % 1
        noise = self.random.normal(0, self.deviation, 2 * len(times)).view(complex)
        return (heard + noise).astype(np.complex64)


class Antenna:
    """Gives the samples from each connection to `server` in turn."""

    def __init__(self, server: socket.socket) -> None:
        self.server = server
        self.connection: socket.socket | None = None
        self.pending = b""

    def read(self, timeout: float) -> np.ndarray:
        """Whatever whole samples come first, or none."""
        if select.select([self.connection or self.server], [], [], timeout)[0]:
            self.receive()
        samples = np.frombuffer(self.pending, np.complex64, len(self.pending) // SAMPLE_BYTES)
        self.pending = self.pending[samples.nbytes :]
        return samples

    def receive(self) -> None:
        try:
            if self.connection is None:
                self.connection, _ = self.server.accept()
                return
            data = self.connection.recv(READ_BYTES)
        except OSError:
            data = b""
        self.pending += data
        if not data:
            self.hang_up()

    def hang_up(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection, self.pending = None, b""


class SimRadio(LiveRadio):
    """Hears a second one with the same `port`, through noise, an offset and a clock error.

    `snr_db` is Es/N0 at this end, at `symbol_rate`. `freq` is only noted in the recording.
    """

    half_duplex = False
    # Its bursts are all in memory.
    full_turn = 30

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
        more_rates: Sequence[float] | None = None,
    ) -> None:
        super().__init__("the simulated radio", symbol_rate, mode, listen, tell)
        if not abs(snr_db) <= 100:
            raise ValueError("snr_db is -100 to 100")
        if not 1 <= port <= 65534:
            raise ValueError("port is 1 to 65534")
        self.port, self.snr_db, self.max_freq_offset = port, snr_db, max_freq_offset
        rate = SAMPLES_PER_SYMBOL * symbol_rate
        # The silence at each end of a burst, and time to make it and to connect.
        self.turnaround = 2 * SILENCE_SAMPLES / rate + 0.03
        # Both ends must have one symbol rate, since it sets the rate of their samples.
        self.prepare_receiver(rate, max_freq_offset, more_rates, record, freq)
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
            return Antenna(server)
        raise OSError(f"cannot use port {ports[0]} or {ports[1]}: {cause}; choose another port")

    def begin_listening(self) -> None:
        self.antenna = self.antenna or self.open()
        self.leaving = threading.Event()
        self.hearing = threading.Thread(target=self.hear, args=[self.antenna], daemon=True)
        self.hearing.start()

    def hear(self, antenna: Antenna) -> None:
        offset = OFFSET_SHARE * min(self.max_freq_offset / self.receive_rate, 0.5)
        channel = Channel(offset, SAMPLES_PER_SYMBOL / 10 ** (self.snr_db / 10))
        while not self.leaving.is_set():
            samples = antenna.read(STEP_SECONDS)
            # An idle channel costs nothing, but a burst that was cut off must come to an end.
            if antenna.connection is None and self.receiver.is_busy:
                samples = np.zeros(READ_BYTES // SAMPLE_BYTES, np.complex64)
            if len(samples):
                self.receiver.hear(channel.carry(samples))

    def is_hearing(self) -> bool:
        if not self.hearing.is_alive():
            raise RuntimeError("its receiver has failed")
        return True

    def end_listening(self) -> None:
        self.leaving.set()
        self.hearing.join()

    def close(self) -> None:
        antenna, self.antenna = self.antenna, None
        if antenna is not None:
            antenna.hang_up()
            antenna.server.close()

    def transmit(self, packets: list[bytes]) -> None:
        with self.connect_to_peer() as peer:
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.pace(self.modulate(packets), peer)

    def modulate(self, packets: list[bytes]) -> np.ndarray:
        """The receiver ends the last burst only after a silence, which is longer at a slow rate."""
        rate = self.receive_rate
        bursts = [self.samples_of(packet, rate, UNIT_POWER_AMPLITUDE) for packet in packets]
        slower_by = self.symbol_rate / self.waveform_of(packets[-1]).symbol_rate
        return np.pad(np.concatenate(bursts), (SILENCE_SAMPLES, round(slower_by * SILENCE_SAMPLES)))

    def pace(self, samples: np.ndarray, peer: socket.socket) -> None:
        step = max(1, round(STEP_SECONDS * self.receive_rate))
        began = time.monotonic()
        for first in range(0, len(samples), step):
            piece = samples[first : first + step]
            self.pause(began + (first + len(piece)) / self.receive_rate - time.monotonic())
            peer.sendall(piece.tobytes())

    def pause(self, seconds: float) -> None:
        if self.stopping.wait(seconds):
            raise InterruptedError("the radio was stopped")

    def connect_to_peer(self) -> socket.socket:
        deadline = time.monotonic() + PEER_WAIT_SECONDS
        while time.monotonic() < deadline:
            try:
                return socket.create_connection((HOST, self.peer_port), PEER_WAIT_SECONDS)
            except ConnectionRefusedError:
                self.pause(STEP_SECONDS)
        raise ConnectionError("nobody is listening; start a second nlc-chat --radio sim")


class sim_radio(RadioBlock):
    """A `SimRadio` as a block, with the same parameters."""

    @functools.wraps(SimRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_sim_radio", SimRadio(*arguments, **settings), MODEM_OUTPUTS)
