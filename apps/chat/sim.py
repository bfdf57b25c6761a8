"""Two copies of the chat on one machine: each burst's samples cross a loopback connection."""

import argparse
import select
import socket
import time

import numpy as np
from gnuradio import blocks, channels, gr, nlc

from .radio import Chain, send_through

HOST = "127.0.0.1"
SAMPLES_PER_SYMBOL = 10
# Of the largest that the receiver expects.
OFFSET_SHARE = 0.4
CLOCK_RATIO = 1 + 20e-6
# The peak at which a burst has unit power.
UNIT_POWER_AMPLITUDE = 1.25
SILENCE_SAMPLES = 100 * SAMPLES_PER_SYMBOL
PEER_WAIT_SECONDS = 10
POLL_SECONDS = 0.1


class Antenna(gr.sync_block):
    """Gives the samples from each connection to `server` in turn."""

    def __init__(self, server: socket.socket) -> None:
        super().__init__("antenna", None, [np.complex64])
        self.server = server
        self.connection: socket.socket | None = None
        self.pending = b""

    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        out = outputs[0]
        while len(self.pending) < out.itemsize:
            if not select.select([self.connection or self.server], [], [], POLL_SECONDS)[0]:
                return 0
            self.read(out.nbytes - len(self.pending))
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
        except ConnectionError:
            data = b""
        self.pending += data
        if not data and self.connection:
            self.connection.close()
            self.connection, self.pending = None, b""


class SimulatedRadio:
    half_duplex = False

    def __init__(self, options: argparse.Namespace) -> None:
        if abs(options.snr) > 100:
            raise ValueError("--snr is -100 to 100")
        self.options = options
        self.receive_rate = SAMPLES_PER_SYMBOL * options.symbol_rate
        ports = options.port, options.port + 1
        for own, self.peer_port in ports, ports[::-1]:
            try:
                self.antenna = Antenna(socket.create_server((HOST, own)))
                return
            except OSError as error:
                cause = error.strerror
        raise OSError(f"cannot use port {ports[0]} or {ports[1]}: {cause}; choose another --port")

    def receive_chain(self) -> Chain:
        noise = (SAMPLES_PER_SYMBOL / 10 ** (self.options.snr / 10)) ** 0.5
        offset = OFFSET_SHARE * min(self.options.max_offset / self.receive_rate, 0.5)
        return [self.antenna, channels.channel_model(noise, offset, CLOCK_RATIO, [1])]

    def transmit(self, packet: bytes) -> None:
        bursts = nlc.burst_tx(
            self.receive_rate,
            self.options.symbol_rate,
            UNIT_POWER_AMPLITUDE,
            pad_before=SILENCE_SAMPLES,
            pad_after=SILENCE_SAMPLES,
            mode=self.options.mode,
        )
        samples = blocks.vector_sink_c()
        send_through(packet, [bursts, samples])
        with self.connect() as peer:
            peer.sendall(np.array(samples.data(), np.complex64).tobytes())

    def connect(self) -> socket.socket:
        deadline = time.monotonic() + PEER_WAIT_SECONDS
        while time.monotonic() < deadline:
            try:
                return socket.create_connection((HOST, self.peer_port), PEER_WAIT_SECONDS)
            except ConnectionRefusedError:
                time.sleep(POLL_SECONDS)
        raise ConnectionError("nobody is listening; start a second nlc-chat --radio sim")
