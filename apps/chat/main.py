"""Puts the radio, the station and the terminal together."""

import argparse
import random
import string
from contextlib import ExitStack, closing

from gnuradio import nlc

from .conversation import Conversation
from .interruption import Interruption
from .keyboard import Keyboard
from .log import Log
from .options import parse_options
from .ping import Pinger
from .radios import errors_naming_options, make_radio, make_station
from .terminal import Terminal, tell
from .wording import counted


def stand_in_callsign() -> str:
    """Two stations with the same one would take each other's packets for their own echoes."""
    return "ANON" + "".join(random.choices(string.digits + string.ascii_uppercase, k=2))


def finish(conversation: Conversation, interruption: Interruption) -> bool:
    """Waits for the last message and the last packet. False if the radio failed first."""
    interruption.wait_until(lambda: conversation.has_lost_radio() or conversation.is_quiet())
    return not conversation.has_lost_radio()


# The three things that the program can do. Each returns whether all went well.


def listen(conversation: Conversation, interruption: Interruption, is_file: bool) -> bool:
    with conversation:
        has_ended = interruption.wait_until(lambda: conversation.from_station.has_ended)
    # A live radio ends only if it fails.
    return is_file or not has_ended


def talk(conversation: Conversation, interruption: Interruption, keyboard: Keyboard) -> bool:
    with conversation:
        hint = ", /to CALL to have it confirmed" if keyboard.is_typed else ""
        tell(f"listening; type a line to send it{hint}, Ctrl-D to leave")
        if keyboard.is_anonymous:
            tell(f"no --callsign was given, so you are {conversation.station.callsign()}")
        keyboard.run()
        if keyboard.is_typed and conversation.unsettled() and not keyboard.must_leave():
            waiting = counted(conversation.unsettled(), "message", "messages")
            tell(f"waiting for {waiting}; Ctrl-C leaves at once")
        has_radio = finish(conversation, interruption)
    if lost := conversation.failures + conversation.unsettled():
        tell(f"{counted(lost, 'message was', 'messages were')} not sent, or not confirmed")
    if interruption.cause:
        return True
    return has_radio and not (conversation.has_failures() or keyboard.unreadable_lines)


def ping(
    conversation: Conversation, interruption: Interruption, options: argparse.Namespace
) -> bool:
    pinger = Pinger(conversation, options.to, options.json)
    with conversation:
        pinger.run(options.ping, interruption)
        has_radio = finish(conversation, interruption)
    pinger.show_report()
    return has_radio and bool(pinger.pings) and not conversation.failures


def run(options: argparse.Namespace, input_path: str) -> int:
    # A wrong model should stop the program before it opens a radio.
    nlc.encode("", options.model)
    is_anonymous = not options.callsign
    options.callsign = options.callsign or stand_in_callsign()
    terminal = Terminal()
    with ExitStack() as stack:
        interruption = stack.enter_context(Interruption())
        log = options.log and stack.enter_context(closing(Log(options.log, terminal.tell)))
        with errors_naming_options(options):
            radio = make_radio(options, terminal.tell)
            conversation = Conversation(make_station(options, radio), radio, terminal, log)
        if conversation.station.listening():
            went_well = listen(conversation, interruption, bool(options.replay or options.wav_in))
        elif options.ping:
            went_well = ping(conversation, interruption, options)
        else:
            keyboard = Keyboard(conversation, interruption, input_path, options.to, is_anonymous)
            went_well = talk(conversation, interruption, keyboard)
    return 0 if went_well and not radio.failed else 1


def main(arguments: list[str], input_path: str = "-") -> int:
    try:
        return run(parse_options(arguments), input_path)
    except KeyboardInterrupt:
        return 0
    except (ValueError, OSError, RuntimeError) as error:
        tell(error)
        return 1
