"""Two chats on a real sound server of their own, whose only devices are two null sinks.

scripts/check-sound-server runs this.
"""

import os
import re
import select
import subprocess
import time

import pytest
from chat_helpers import Chat
from kiss_helpers import PATIENCE, Processes

STATIONS = {"ann": "M0ABC", "bob": "G4XYZ"}
# Longer than a packet waits for a card that is lost.
OUTAGE_SECONDS = 4
MODULES = "protocol-native metadata spa-node-factory client-node access adapter link-factory"
PIPEWIRE = """
context.properties = { core.daemon = true core.name = pipewire-0 support.dbus = false }
context.spa-libs = {
    audio.convert.* = audioconvert/libspa-audioconvert
    support.* = support/libspa-support
}
context.modules = [ %s { name = libpipewire-module-session-manager } ]
context.objects = [
    { factory = metadata args = { metadata.name = default } }
    { factory = spa-node-factory
      args = { factory.name = support.node.driver node.name = clock priority.driver = 1 } }
    %s
]
"""
PIPEWIRE_SINK = """{ factory = adapter args = { factory.name = support.null-audio-sink
    node.name = %s media.class = Audio/Sink audio.position = "FL,FR" } }"""


class Server:
    """Each station plays into the sink of its name, and hears the other's."""

    def __init__(self, processes, monkeypatch):
        self.processes, self.folder = processes, processes.folder
        devices = [
            f"pcm.{name}_{way} {{ {self.device(sink, way)} }}"
            for name, other in zip(STATIONS, reversed(STATIONS))
            for way, sink in (("out", name), ("in", other))
        ]
        (self.folder / "asound.conf").write_text("\n".join(devices))
        for name in list(os.environ):
            if name.startswith(("PULSE_", "PIPEWIRE_", "XDG_", "DISPLAY")):
                monkeypatch.delenv(name)
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(self.folder / "asound.conf"))
        for name in "HOME", "XDG_RUNTIME_DIR":
            monkeypatch.setenv(name, str(self.folder))
        for bus in "SESSION", "SYSTEM":
            monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", "disabled:")
        # It lets PipeWire's inputs name a sink.
        monkeypatch.setenv("PIPEWIRE_PROPS", "{ stream.capture.sink = true }")
        self.start()

    def start(self):
        self.running = []
        self.socket.unlink(missing_ok=True)
        for command in self.commands():
            self.running.append(self.processes.start(command, stderr=subprocess.DEVNULL))
            deadline = time.monotonic() + PATIENCE
            while not self.socket.exists():
                assert self.running[0].poll() is None and time.monotonic() < deadline
                time.sleep(0.02)

    def kill(self):
        for process in self.running:
            process.kill()
            process.wait()


class PulseAudio(Server):
    @property
    def socket(self):
        return self.folder / "native"

    def device(self, sink, way):
        name = sink if way == "out" else f"{sink}.monitor"
        return f'type pulse server "unix:{self.socket}" device "{name}"'

    def commands(self):
        # Without `norewinds`, an idle null sink sleeps for two seconds at a time.
        modules = [f"module-null-sink sink_name={name} rate=44100 norewinds=1" for name in STATIONS]
        modules.append(f"module-native-protocol-unix socket={self.socket} auth-anonymous=1")
        options = "-n --daemonize=no --use-pid-file=no --exit-idle-time=-1 --realtime=no".split()
        return [["pulseaudio", *options, *(f"--load={module}" for module in modules)]]


class PipeWire(Server):
    @property
    def socket(self):
        return self.folder / "pipewire-0"

    def device(self, sink, way):
        return f'type pipewire {"playback" if way == "out" else "capture"}_node "{sink}"'

    def commands(self):
        modules = (f"{{ name = libpipewire-module-{name} }}" for name in MODULES.split())
        sinks = (PIPEWIRE_SINK % name for name in STATIONS)
        settings = self.folder / "server.conf"
        settings.write_text(PIPEWIRE % (" ".join(modules), " ".join(sinks)))
        # The policy alone links streams, and looks for no device.
        return [["pipewire", "-c", settings], ["wireplumber", "-c", "policy.conf"]]


def confirm(sender, listener, text):
    sender.type(text)
    await_delivery(sender, listener, text)


def await_delivery(sender, listener, text):
    assert sender.line().startswith("[sent ")
    assert listener.line().endswith(f"> {text}\n")
    delivered = sender.line()
    assert delivered.startswith("[delivered ")
    print(delivered, end="")


def await_news(chat, *patterns):
    """Nothing else may be printed meanwhile, least of all by a library."""
    awaited = set(patterns)
    while awaited:
        news = chat.news()
        print(news, end="")
        matched = {pattern for pattern in awaited if re.search(pattern, news)}
        assert matched or re.search("input is silent|does not keep up|not sent: the sound", news)
        awaited -= matched


@pytest.mark.parametrize("kind", [PulseAudio, PipeWire])
def test_messages_are_confirmed_before_and_after_a_restart(kind, tmp_path, monkeypatch):
    with Processes(tmp_path) as processes:
        server = kind(processes, monkeypatch)
        ann, bob = (
            Chat(
                processes,
                *("--radio=audio", f"--audio-in={name}_in", f"--audio-out={name}_out"),
                *(f"--callsign={STATIONS[name]}", f"--to={STATIONS[other]}"),
            )
            for name, other in zip(STATIONS, reversed(STATIONS))
        )
        confirm(ann, bob, "The river is rising slowly.")
        confirm(bob, ann, "The road is still open.")

        server.kill()
        for chat in ann, bob:
            await_news(chat, "lost the sound input", "lost the sound output")
        ann.type("The bridge is closed.")
        has_shown, _, _ = select.select([ann.process.stdout], [], [], OUTAGE_SECONDS)
        assert not has_shown, ann.line()

        server.start()
        for chat in ann, bob:
            await_news(chat, "sound input .* is back", "sound output .* is back")
        await_delivery(ann, bob, "The bridge is closed.")
        confirm(bob, ann, "Take the ferry.")
        assert ann.leave()[:2] == bob.leave()[:2] == (0, [])
