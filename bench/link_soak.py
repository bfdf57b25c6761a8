#!/usr/bin/env python3
"""The burst modem's long runs: its cost at 2 MS/s, strong messages, and an hour of noise."""

import argparse
import itertools
import resource
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, nlc
from link_channels import DEFAULT_TEXT, cheap_radios

# The lowest rate that the examples feed to burst_rx. A higher one adds only to the simulation.
CHANNEL_RATE = 250e3
# Fading is slow to simulate, so it is done at this rate.
SIMULATED_RATE = 40e3
MODES = ["steady", "robust", "fast"]
# 10 dB above the threshold of steady and robust.
STRONG_ESN0_DB = 5.8


def busy_seconds(frames: list[bytes], samp_rate: float, path: str) -> np.ndarray:
    """Two seconds of bursts without a gap, in each mode in turn, 17 kHz off, in noise."""
    parts: list[np.ndarray] = []
    seconds = 0.0
    for frame, mode in zip(itertools.cycle(frames), itertools.cycle(MODES)):
        seconds += nlc.burst_tx.airtime(len(frame), mode)
        if seconds > 2:
            break
        flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        transmitter = nlc.burst_tx(SIMULATED_RATE, amplitude=1.25, mode=mode)
        fading = nlc.radio_path(SIMULATED_RATE, path, seed=len(parts))
        flowgraph.connect(transmitter, fading, sink)
        pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(frame), list(frame)))
        transmitter._post(pmt.intern("in"), pdu)
        transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        flowgraph.run()
        parts.append(np.array(sink.data()))
    spectrum = np.fft.fft(np.concatenate(parts))
    half, factor = len(spectrum) // 2, round(samp_rate / SIMULATED_RATE)
    gap = np.zeros(len(spectrum) * (factor - 1))
    samples = factor * np.fft.ifft(np.concatenate([spectrum[:half], gap, spectrum[half:]]))
    samples *= np.exp(2j * np.pi * 17e3 / samp_rate * np.arange(len(samples)))
    deviation = np.sqrt(samp_rate / 9600 / 10 ** (STRONG_ESN0_DB / 10) / 2)
    return samples + np.random.default_rng(1).normal(0, deviation, 2 * len(samples)).view(complex)


def resident_megabytes() -> float:
    with open("/proc/self/statm") as status:
        return int(status.read().split()[1]) * resource.getpagesize() / 1e6


def measure_cost(frames: list[bytes], seconds: float | None) -> None:
    samp_rate, seconds = 2e6, seconds or 120
    for path in "still", "driving":
        flowgraph, receiver = gr.top_block(), nlc.burst_rx(samp_rate)
        source = blocks.vector_source_c(busy_seconds(frames, samp_rate, path).tolist(), True)
        flowgraph.connect(source, receiver)
        began = time.process_time()
        flowgraph.start()
        for mark in seconds / 10, seconds:
            while receiver.nitems_read(0) < mark * samp_rate:
                time.sleep(0.1)
            share = (time.process_time() - began) / (receiver.nitems_read(0) / samp_rate)
            print(
                f"{path}, 2 MS/s for {mark:g} s: {share:.1%} of a core, "
                f"{resident_megabytes():.1f} MB, {receiver.messages()} messages, "
                f"{receiver.errors()} damaged"
            )
        flowgraph.stop()
        flowgraph.wait()


def send_strong_messages(frames: list[bytes], seconds: float | None) -> None:
    for mode in MODES:
        count = round((seconds or 300) / nlc.burst_tx.airtime(25, mode))
        many = list(itertools.islice(itertools.cycle(frames), count))
        print(f"strong {mode} bursts:", cheap_radios(CHANNEL_RATE, mode).send(many, STRONG_ESN0_DB))


def listen_to_noise(_: list[bytes], seconds: float | None) -> None:
    link, seconds = cheap_radios(CHANNEL_RATE, "steady"), seconds or 3600
    outcome = link.send([], 0, noise_seconds=seconds, clicks=100, carriers=3)
    print(f"{seconds:g} s of noise, clicks and carriers:", outcome)


def main() -> None:
    runs = {"cost": measure_cost, "strong": send_strong_messages, "noise": listen_to_noise}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default=DEFAULT_TEXT, help="a message on each line")
    parser.add_argument("--model", default=nlc.DEFAULT_MODEL)
    parser.add_argument("--only", choices=runs)
    parser.add_argument("--seconds", type=float, help="of air in each run, to shorten it")
    options = parser.parse_args()

    frames = [nlc.encode(line, options.model) for line in nlc.read_lines(options.text)[:300]]
    for name in [options.only] if options.only else runs:
        runs[name](frames, options.seconds)


if __name__ == "__main__":
    try:
        main()
    except nlc.Error as error:
        raise SystemExit(error) from error
