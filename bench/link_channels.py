"""The links that the benchmarks measure. Each takes payloads and an Es/N0, and counts arrivals."""

import json
import os
import subprocess
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, nlc
from gnuradio.nlc import gmsk

ROOT = Path(__file__).resolve().parents[1]
DEFAULT_TEXT = ROOT.parent / "shared/corpus/dev/web-uk.txt"


@dataclass
class Outcome:
    sent: int
    delivered: int
    wrong: int


@cache
def trial_program() -> Path:
    build = Path(os.environ.get("NLC_BUILD_DIR", ROOT / "build"))
    for step in (
        ["-S", str(ROOT), "-B", str(build), "-DENABLE_BENCHMARKS=ON"],
        ["--build", str(build), "--target", "bench_link_trial"],
    ):
        subprocess.run(["cmake", *step], check=True, stdout=subprocess.DEVNULL)
    return build / "bench/bench_link_trial"


class BurstLink:
    """Our modem. The settings are the options of link_trial.cc."""

    def __init__(self, mode: str, **settings: float) -> None:
        self.mode = mode
        self.settings = settings

    def symbols(self, payload: bytes) -> int:
        return nlc.burst_tx.symbols(len(payload), self.mode)

    def send(self, payloads: list[bytes], esn0_db: float, **more: float) -> Outcome:
        settings = {**self.settings, **more, "mode": self.mode, "esn0": esn0_db}
        options = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        lines = "".join(payload.hex() + "\n" for payload in payloads)
        report = subprocess.check_output([str(trial_program()), *options], input=lines, text=True)
        return Outcome(**json.loads(report))


def plain_channel() -> BurstLink:
    """Random timing and phase, and an offset of up to a tenth of the symbol rate."""
    return BurstLink("steady", samp_rate=38400, search=960, greatest_offset=960)


def cheap_radios(samp_rate: float, mode: str) -> BurstLink:
    """Two 20 ppm crystals at 433 MHz, 8 bits, and a DC spike 29 dB above the burst."""
    return BurstLink(
        mode,
        samp_rate=samp_rate,
        search=20e3,
        least_offset=17e3,
        greatest_offset=17e3,
        clock_error=40,
        eight_bits=1,
        rms=0.01,
        dc=0.2,
    )


class StockLink:
    """GNU Radio's GMSK packet chain, with random timing and phase and no offset."""

    SAMPLES_PER_SYMBOL = 4
    LONGEST_GAP_SAMPLES = 800

    def symbols(self, payload: bytes) -> int:
        return 8 * (len(payload) + gmsk.OVERHEAD_BYTES)

    def send(self, payloads: list[bytes], esn0_db: float) -> Outcome:
        random = np.random.default_rng(1)
        ends = np.cumsum([self.symbols(payload) * self.SAMPLES_PER_SYMBOL for payload in payloads])
        bursts = np.split(self.modulate(tuple(payloads)), ends[:-1])
        samples = np.concatenate([self.displace(burst, random) for burst in bursts])
        deviation = np.sqrt(self.SAMPLES_PER_SYMBOL / 10 ** (esn0_db / 10) / 2)
        samples += random.normal(0, deviation, 2 * len(samples)).view(complex)
        received = Counter(self.demodulate(samples))
        delivered = (received & Counter(payloads)).total()
        return Outcome(len(payloads), delivered, received.total() - delivered)

    def displace(self, burst: np.ndarray, random: np.random.Generator) -> np.ndarray:
        padded = np.pad(burst, random.integers(16, self.LONGEST_GAP_SAMPLES // 2, 2))
        turns = random.random() * np.fft.fftfreq(len(padded)) + random.random()
        return np.fft.ifft(np.fft.fft(padded) * np.exp(-2j * np.pi * turns))

    @cache
    def modulate(self, payloads: tuple[bytes, ...]) -> np.ndarray:
        flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        transmitter = nlc.gmsk_tx(self.SAMPLES_PER_SYMBOL)
        flowgraph.connect(transmitter, sink)
        for payload in payloads:
            pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))
            transmitter.packets._post(pmt.intern("in"), pdu)
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        transmitter.packets._post(pmt.intern("system"), done)
        flowgraph.run()
        return np.array(sink.data())

    def demodulate(self, samples: np.ndarray) -> list[bytes]:
        flowgraph, store = gr.top_block(), blocks.message_debug()
        receiver = nlc.gmsk_rx(self.SAMPLES_PER_SYMBOL)
        flowgraph.connect(blocks.vector_source_c(samples.tolist()), receiver)
        flowgraph.msg_connect(receiver, "out", store, "store")
        flowgraph.run()
        pdus = map(store.get_message, range(store.num_messages()))
        return [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus]
