"""The chat's conversation on a simulated clock, with a stand-in for its radio."""

import errno
import io
import os
from contextlib import ExitStack, closing
from dataclasses import replace

from nlc_core import PacketNode
from nlc_core.chat.commands import Commands
from nlc_core.chat.conversation import Conversation
from nlc_core.chat.log import Log
from nlc_core.chat.station import Station
from nlc_core.chat.terminal import Terminal
from nlc_core.chat.text_view import TextView
from nlc_core.radio import Radio, RadioProfile

PACKET_SECONDS = 0.1
RECEPTION = {"mode": "robust", "symbol_rate": 9600, "snr_db": 6.0, "freq_offset": 80.0}


class Disk(io.BytesIO):
    is_full = False

    def write(self, content):
        if self.is_full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return super().write(content)


class StandInRadio(Radio):
    """Its packets wait in `queue` until the net carries them."""

    def __init__(self, listen, **profile):
        self.listen = listen
        self.settings = replace(RadioProfile(), **profile)
        self.queue, self.has_sent = [], []
        self.refusal = None
        self.is_stalled = False
        self.reception = RECEPTION

    @property
    def profile(self):
        return self.settings

    def start(self, listener):
        self.listener = listener

    def send(self, packet):
        self.queue.append(packet)

    def stop(self):
        self.queue.clear()


class SimulatedChat(ExitStack):
    """Its output is written only by `step`, and not while it `is_blocked`."""

    def __init__(self, net, callsign, log=None, view=TextView, profile={}, **settings):
        super().__init__()
        self.stdout, self.stderr = Disk(), Disk()
        streams = [io.TextIOWrapper(disk, "utf-8") for disk in (self.stdout, self.stderr)]
        self.terminal = self.enter_context(closing(Terminal(*streams)))
        self.enter_context(self.terminal.output.holding())
        self.enter_context(self.terminal.news.holding())
        self.is_blocked = False
        self.radio = StandInRadio(settings.get("listen", False), **profile)
        settings = {"model": "web15", "seed": len(net.chats), **settings}
        node = PacketNode(callsign, radio=self.radio, auto_confirm=False, **settings)
        self.log = log and self.enter_context(closing(Log(log)))
        self.view = view(self.terminal, self.radio)
        station = Station(node, self.radio, lambda: net.now)
        self.conversation = Conversation(station, self.view, self.terminal, self.log)
        self.enter_context(self.conversation)
        self.commands = Commands(self.conversation, self.view, "", False, is_typed=True)

    def send(self, text, to=""):
        self.conversation.send(text.encode(), to)

    def type(self, *lines):
        for line in lines:
            self.commands.take_typed(line)

    def step(self):
        self.conversation.step()
        self.terminal.news.write_waiting()
        if not self.is_blocked:
            self.terminal.output.write_waiting()

    def lines(self, containing=""):
        return [line for line in self.stdout.getvalue().decode().splitlines() if containing in line]

    def texts(self):
        return [line.partition("> ")[2] for line in self.lines("> ")]

    def news(self):
        return self.stderr.getvalue().decode()


class Net(ExitStack):
    """Chats that all hear each other, but for the packets that `is_lost` picks."""

    def __init__(self):
        super().__init__()
        self.now = 1.8e9
        self.chats = []
        self.is_lost = lambda sender, packet: False

    def join(self, callsign, **settings):
        self.chats.append(self.enter_context(SimulatedChat(self, callsign, **settings)))
        return self.chats[-1]

    def run(self, seconds=600):
        end = self.now + seconds
        while self.now < end:
            for chat in self.chats:
                chat.step()
            if not any([self.carry(chat) for chat in self.chats]):
                self.now = min(end, max(self.now + 0.001, min(map(self.next_due, self.chats))))

    def next_due(self, chat):
        conversation = chat.conversation
        if not (conversation.station.mailbox.is_empty() or conversation.is_pausing_replay()):
            return self.now
        return float("inf") if conversation.has_given_up() else conversation.node.next_due()

    def carry(self, sender):
        radio = sender.radio
        if radio.is_stalled or not radio.queue:
            return False
        packet = radio.queue.pop(0)
        if radio.refusal:
            radio.listener.on_refused(packet, radio.refusal)
            return True
        self.now += PACKET_SECONDS
        radio.has_sent.append(packet)
        radio.listener.on_sent(packet)
        is_tuned = getattr(packet, "mode", None)
        speed = {"mode": packet.mode, "symbol_rate": packet.symbol_rate} if is_tuned else {}
        if not self.is_lost(sender, packet):
            for chat in self.chats:
                if chat is not sender:
                    chat.radio.listener.on_packet(packet, chat.radio.reception | speed)
        return True
