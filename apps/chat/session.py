"""The three things that the program can do. Each returns whether all went well."""

import argparse
import importlib.util
import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Protocol

from nlc_core import MAX_MESSAGE_BYTES

from . import json_lines
from .commands import Commands
from .conversation import Conversation
from .interruption import Interrupted, Interruption
from .line_input import LineInput, LineTaker
from .options import takes_audio_on_stdin
from .ping import PingView
from .sound_card import SoundCardCommands
from .text_view import TextView
from .wording import counted

# A wait does not count a suspend, and a signal may come to another thread than the one that waits.
LONGEST_WAIT_SECONDS = 0.25


class Keyboard(Protocol):
    def give_line(self) -> bool:
        """Has the next line sent or obeyed. False if none is ready."""

    def has_ended(self) -> bool:
        """No more will come."""


class Session:
    """Runs a conversation in real time."""

    def __init__(self, conversation: Conversation, interruption: Interruption) -> None:
        self.conversation, self.interruption = conversation, interruption
        self.station, self.terminal = conversation.station, conversation.terminal
        self.tell = self.terminal.tell
        interruption.wake = self.station.mailbox.wake

    def must_leave(self) -> bool:
        return self.interruption.cause is not None or self.conversation.is_over()

    def run_until(
        self, is_done: Callable[[], bool], take_input: Callable[[], None] = lambda: None
    ) -> None:
        with suppress(Interrupted):
            while not self.must_leave():
                self.conversation.step()
                take_input()
                if is_done() or self.must_leave():
                    return
                until_due = self.station.seconds_until_due()
                self.station.mailbox.wait(min(until_due, LONGEST_WAIT_SECONDS))

    def sign_off(self) -> None:
        """Waits for the last message and the last reply, and then for the closing ID."""
        self.run_until(self.conversation.is_quiet)
        self.conversation.node.sign_off()
        self.run_until(self.conversation.is_quiet)

    def listen(self) -> bool:
        with self.conversation:
            self.run_until(lambda: False)
        # A live radio ends only if it fails.
        return self.station.radio.profile.is_replay or not self.station.has_ended

    def ping(self, view: PingView, options: argparse.Namespace) -> bool:
        """Sends each once the last has ended, so that none waits behind another."""
        conversation = self.conversation
        with conversation:
            for number in range(1, options.ping + 1):
                if self.must_leave() or conversation.fault:
                    break
                conversation.send(f"ping {number} of {options.ping}".encode(), options.to)
                self.run_until(lambda: not conversation.unsettled)
            self.sign_off()
        view.show_report(conversation.node.callsign, options.to)
        return bool(view.pings) and not (conversation.failures or self.station.has_ended)

    def talk(self, options: argparse.Namespace, input_path: str, is_anonymous: bool) -> bool:
        conversation, view = self.conversation, self.conversation.view
        taker: LineTaker
        keyboard: AbstractContextManager[Keyboard]
        is_typed = False
        if takes_audio_on_stdin(options):
            input_path = os.devnull
        if isinstance(view, json_lines.JsonView):
            taker = json_lines.JsonCommands(conversation, view, options.to, is_anonymous)
            keyboard = self.line_input(input_path, taker, json_lines.MAX_LINE_BYTES)
            greeting = 'listening; write {"send": TEXT, "to": CALL} to send'
        else:
            assert isinstance(view, TextView)
            # Only a person gives commands. Piped text is sent as it is.
            is_typed = input_path == "-" and sys.stdin is not None and sys.stdin.isatty()
            taker = Commands(conversation, view, options.to, is_anonymous, is_typed)
            if options.radio == "audio":
                taker.table |= SoundCardCommands(self.station.radio, self.tell).table()
            keyboard = self.editor(taker, options) or self.line_input(input_path, taker)
            hint = ", /to CALL to have it confirmed, /help for more" if is_typed else ""
            greeting = f"listening; type a line to send it{hint}, Ctrl-D to leave"

        with conversation:
            self.tell(greeting)
            if is_anonymous:
                self.tell(f"no --callsign was given, so you are {conversation.node.callsign}")
            with keyboard as lines:
                self.take_lines(lines, lambda: taker.has_quit, is_typed)
            if options.kiss_server is not None and not is_typed:
                # As a service it has no input, and its clients still need it.
                self.run_until(lambda: False)
            conversation.datagrams.close()
            if is_typed and conversation.unsettled and not self.must_leave():
                waiting = counted(len(conversation.unsettled), "message", "messages")
                self.tell(f"waiting for {waiting}; Ctrl-C leaves at once")
            if takes_audio_on_stdin(options) or os.path.isfile(options.wav_in or ""):
                self.run_until(lambda: getattr(self.station.radio, "has_heard_all"))
            self.sign_off()
        if lost := conversation.failures + len(conversation.unsettled):
            self.tell(f"{counted(lost, 'message was', 'messages were')} not sent, or not confirmed")
        if self.interruption.cause:
            return True
        return not (lost or taker.bad_lines or self.station.has_ended)

    def take_lines(self, keyboard: Keyboard, has_quit: Callable[[], bool], is_typed: bool) -> None:
        def take_ready() -> None:
            while (is_typed or self.conversation.has_room()) and not has_quit():
                if self.conversation.fault or not keyboard.give_line():
                    return

        self.run_until(lambda: has_quit() or keyboard.has_ended(), take_ready)

    def line_input(self, path: str, taker: LineTaker, limit: int = MAX_MESSAGE_BYTES) -> LineInput:
        return LineInput(path, taker, self.station.mailbox.wake, limit)

    def editor(
        self, commands: Commands, options: argparse.Namespace
    ) -> AbstractContextManager[Keyboard] | None:
        if not (commands.is_typed and self.terminal.is_screen):
            return None
        if importlib.util.find_spec("prompt_toolkit") is None:
            self.tell("install Python's prompt_toolkit to keep arriving text off the line you type")
            return None
        from .editor import Editor
        from .history import open_history

        history = open_history(options.history, self.tell)
        return Editor(commands, self.terminal, history, self.interruption)
