"""Sound cards made of ALSA's file plugin and named pipes, for GNU Radio's own audio blocks.

ALSA is given no other device, so no test can reach a real one.
"""

import fcntl
import os
import select
import threading
import time

import numpy as np
from audio_paths import RATE

PERIOD = 480
FULL_SCALE = 2**31 - 1
PERIOD_BYTES = 4 * PERIOD
# On a loaded machine the cards' clock waits for a program, so that its audio has no gaps.
PATIENCE_SECONDS = 1
DEVICES = """
pcm.{name}_out {{ type file slave.pcm {{ type null }} format raw file "{folder}/{name}_out" }}
pcm.{name}_in {{
    type file slave.pcm {{ type null }} format raw file "/dev/null" infile "{folder}/{name}_in"
}}
"""


def named_pipe(path):
    os.mkfifo(path)
    return os.open(path, os.O_RDWR)


class Card:
    """`played` has each period that left it, and the plugin holds a buffer's worth before that."""

    def __init__(self, folder, name):
        self.devices = {"input_device": f"{name}_in", "output_device": f"{name}_out"}
        self.output = named_pipe(folder / f"{name}_out")
        self.input = named_pipe(folder / f"{name}_in")
        fcntl.fcntl(self.output, fcntl.F_SETPIPE_SZ, 4096)
        self.played = []
        self.on_play = lambda period: None
        self.is_stuck = self.is_playing = self.is_recording = False
        self.unplayed, self.unheard = b"", np.zeros(0)

    def play(self):
        while len(self.unplayed) < PERIOD_BYTES:
            patience = PATIENCE_SECONDS * self.is_playing
            ready, _, _ = select.select([self.output], [], [], patience)
            self.is_playing = bool(ready) and not self.is_stuck
            if not self.is_playing:
                return np.zeros(PERIOD)
            self.unplayed += os.read(self.output, PERIOD_BYTES - len(self.unplayed))
        period, self.unplayed = np.frombuffer(self.unplayed, "<i4") / FULL_SCALE, b""
        self.on_play(period)
        self.played.append(period)
        return period

    def hear(self, audio):
        self.unheard = np.concatenate([self.unheard, audio])
        while len(self.unheard) >= PERIOD:
            period, self.unheard = self.unheard[:PERIOD], self.unheard[PERIOD:]
            patience = PATIENCE_SECONDS * self.is_recording
            self.is_recording = bool(select.select([], [self.input], [], patience)[1])
            if self.is_recording:
                os.write(self.input, (np.clip(period, -1, 1) * FULL_SCALE).astype("<i4").tobytes())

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
        configuration = folder / "asound.conf"
        configuration.write_text("".join(DEVICES.format(name=n, folder=folder) for n in "ab"))
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(configuration))
        monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def run(self):
        due = time.monotonic()
        while not self.closing.wait(max(due - time.monotonic(), 0)):
            sounds = {card: card.play() for card in (self.a, self.b)}
            for sender, listener in (self.a, self.b), (self.b, self.a):
                path = self.paths.get(sender)
                audio = path.carry(sounds[sender]) if path else sounds[sender]
                if self.deaf_periods and np.any(listener.played[-self.deaf_periods :]):
                    audio = np.zeros(len(audio))
                listener.hear(audio + self.echo * np.resize(sounds[listener], len(audio)))
            due = max(due, time.monotonic() - 0.05) + PERIOD / RATE

    def close(self):
        self.closing.set()
        self.thread.join()
        for card in self.a, self.b:
            os.close(card.input)
            os.close(card.output)
