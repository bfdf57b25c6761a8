"""Sound cards for the real libasound, made of the plugin in stand_in_card.c.

ALSA is given no other device, so no test can reach a real one.
"""

import atexit
import ctypes
import errno
import functools
import mmap
import os
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from audio_paths import RATE

PERIODS_A_SECOND = 100
FULL_SCALE = 32767
RING_FRAMES = 1 << 17
# On a loaded machine the cards' clock waits for a program, so that its audio has no gaps.
PATIENCE_SECONDS = 1
FIELDS = """rate channels buffer_frames added_delay error plug_count card_position has_xrun
program_position run_start is_running is_open""".split()


class Shared(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in FIELDS]
    _fields_ += [("ring", ctypes.c_int16 * 2 * RING_FRAMES)]


@functools.cache
def plugin():
    folder = tempfile.TemporaryDirectory(prefix="nlc-test-card-")
    atexit.register(folder.cleanup)
    source, library = Path(__file__).with_name("stand_in_card.c"), f"{folder.name}/card.so"
    compiler = [os.environ.get("CC", "cc"), *os.environ.get("CFLAGS", "").split()]
    if subprocess.run([*compiler, "-E", "-xc", "-o", os.devnull, source]).returncode:
        pytest.skip("the stand-in sound card needs libasound2-dev")
    flags = ["-shared", "-fPIC", "-DPIC", *os.environ.get("LDFLAGS", "").split()]
    subprocess.run([*compiler, *flags, "-o", library, source, "-lasound"], check=True)
    return library


def mapped(path):
    with path.open("w+b") as file:
        file.truncate(ctypes.sizeof(Shared))
        return Shared.from_buffer(mmap.mmap(file.fileno(), 0))


def ring_of(shared):
    return np.ctypeslib.as_array(shared.ring)[:, : shared.channels]


def next_places(shared, count):
    return (shared.card_position + np.arange(count)) % RING_FRAMES


class Card:
    """`played` has each period that left it while it ran. `gains` are of its input's channels."""

    def __init__(self, folder, name):
        self.devices = {"input_device": f"{name}_in", "output_device": f"{name}_out"}
        self.input, self.output = (mapped(folder / device) for device in self.devices.values())
        self.played = []
        self.on_play = lambda period: None
        self.is_stuck = self.must_run_dry = False
        self.configure()

    def configure(self, rate=RATE, gains=(1,), buffer=1.0, added_delay=0.0):
        """While it is not open. `added_delay` lies beyond its buffer, as in a sound server."""
        self.period, self.gains = rate // PERIODS_A_SECOND, gains
        self.on_the_way = [np.zeros(self.period)] * round(added_delay * PERIODS_A_SECOND)
        self.output.added_delay = len(self.on_the_way) * self.period
        for shared in self.input, self.output:
            shared.rate, shared.channels = rate, len(gains)
            shared.buffer_frames = round(buffer * PERIODS_A_SECOND) * self.period

    def unplug(self, error=errno.ENODEV):
        self.input.error = self.output.error = error

    def plug_in(self):
        for shared in self.input, self.output:
            shared.plug_count += 1
            shared.error = 0

    def can_move(self, shared, is_ready):
        def is_running():
            return shared.is_running and not (shared.has_xrun or shared.error or self.is_stuck)

        deadline = time.monotonic() + PATIENCE_SECONDS
        while is_running() and not is_ready():
            shared.has_xrun = time.monotonic() > deadline
            time.sleep(0.001)
        return is_running()

    def play(self):
        shared, count = self.output, self.period
        if self.must_run_dry:
            self.must_run_dry, shared.has_xrun = False, True
        end = count + shared.card_position
        if not self.can_move(shared, lambda: shared.program_position >= end):
            return np.zeros(count)
        self.on_the_way.append(ring_of(shared)[next_places(shared, count), 0] / FULL_SCALE)
        period = self.on_the_way.pop(0)
        self.on_play(period)
        self.played.append(period)
        shared.card_position += count
        return period

    def hear(self, audio):
        shared = self.input
        room = shared.buffer_frames - len(audio)
        if self.can_move(shared, lambda: shared.card_position - shared.program_position <= room):
            frames = np.clip(np.outer(audio, self.gains), -1, 1) * FULL_SCALE
            ring_of(shared)[next_places(shared, len(audio))] = frames.round()
            shared.card_position += len(audio)

    def has_sounded(self):
        return any(period.any() for period in list(self.played))


class Cards:
    """Two cards, `a` and `b`, that run in real time. Each hears the other through its `paths`.

    A card hears nothing while it has sounded in the last `deaf_periods`, as behind a VOX. Without
    those, it hears `echo` of itself, as a laptop does.
    """

    def __init__(self, folder, monkeypatch):
        self.a, self.b = Card(folder, "a"), Card(folder, "b")
        self.paths = {}
        self.deaf_periods = self.echo = 0
        lines = [f'pcm_type.stand_in {{ lib "{plugin()}" }}']
        for name in *self.a.devices.values(), *self.b.devices.values():
            hint = f'hint {{ show on description "Stand-in {name}" }}'
            lines.append(f'pcm.{name} {{ type stand_in file "{folder / name}" {hint} }}')
        (folder / "asound.conf").write_text("\n".join(lines))
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "asound.conf"))
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def run(self):
        due = time.monotonic()
        while not self.closing.wait(max(due - time.monotonic(), 0)):
            sounds = {card: card.play() for card in (self.a, self.b)}
            for sender, listener in (self.a, self.b), (self.b, self.a):
                audio = resampled(sounds[sender], listener.period)
                audio = self.paths[sender].carry(audio) if sender in self.paths else audio
                if self.deaf_periods and np.any(listener.played[-self.deaf_periods :]):
                    audio = np.zeros(len(audio))
                listener.hear(audio + self.echo * np.resize(sounds[listener], len(audio)))
            due = max(due, time.monotonic() - 0.05) + 1 / PERIODS_A_SECOND

    def close(self):
        self.closing.set()
        self.thread.join()


def resampled(period, count):
    return np.interp(np.arange(count) * len(period) / count, np.arange(len(period)), period)
