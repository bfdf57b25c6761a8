"""Puts the radio, the node and the terminal together."""

import argparse
import random
import string
import sys
from contextlib import ExitStack, closing

from nlc_core import encode
from nlc_core.radio import Radio

from .clock import SteadyClock
from .conversation import Conversation
from .interruption import Interruption
from .json_lines import JsonView
from .log import Log
from .options import gives_audio_on_stdout, parse_options
from .ping import PingView
from .radios import errors_naming_options, make_node, make_radio
from .session import Session
from .sound_card import show_devices
from .station import Station
from .terminal import Terminal
from .text_view import TextView
from .view import View


def stand_in_callsign() -> str:
    """Two stations with the same one would take each other's packets for their own echoes."""
    return "ANON" + "".join(random.choices(string.digits + string.ascii_uppercase, k=2))


def make_view(options: argparse.Namespace, terminal: Terminal, radio: Radio) -> View:
    if options.ping:
        return PingView(terminal, radio, options.json)
    if options.json_lines:
        return JsonView(terminal)
    return TextView(terminal, radio)


def run(
    options: argparse.Namespace, input_path: str, terminal: Terminal, interruption: Interruption
) -> bool:
    """Whether all went well."""
    # A wrong model should stop the program before it opens a radio.
    encode("", options.model)
    is_anonymous = not options.callsign
    options.callsign = options.callsign or stand_in_callsign()
    with ExitStack() as stack:
        log = options.log and stack.enter_context(closing(Log(options.log)))
        with errors_naming_options(options):
            radio = make_radio(options, terminal.tell)
            if is_anonymous and (callsign := getattr(radio, "node_callsign", "")):
                options.callsign, is_anonymous = callsign, False
                terminal.tell(f"no --callsign was given, so you are {callsign}, your node's ID")
            node = make_node(options, radio)
        station = Station(node, radio, SteadyClock(), interruption.abandoning)
        view = make_view(options, terminal, radio)
        conversation = Conversation(station, view, terminal, log)
        if options.kiss_server is not None:
            stack.enter_context(conversation.datagrams.serving(options.kiss_server, terminal.tell))
        session = Session(conversation, interruption)
        if node.listening:
            went_well = session.listen()
        elif isinstance(view, PingView):
            went_well = session.ping(view, options)
        else:
            went_well = session.talk(options, input_path, is_anonymous)
    terminal.drain(lambda: interruption.cause)
    conversation.finish()
    return went_well and not (conversation.fault or station.dropped_packets or radio.failed)


def main(arguments: list[str] | None = None, input_path: str = "-") -> int:
    try:
        options = parse_options(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return 0
    output = sys.stderr if gives_audio_on_stdout(options) else sys.stdout
    with Interruption() as interruption, closing(Terminal(output, sys.stderr)) as terminal:
        try:
            if options.list_devices:
                show_devices(terminal.show)
                return 0
            return 0 if run(options, input_path, terminal, interruption) else 1
        except (ValueError, OSError, RuntimeError) as error:
            terminal.tell(error)
            return 1
        finally:
            terminal.drain(lambda: interruption.cause)
