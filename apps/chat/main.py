"""Puts the radio, the listener and the conversation together."""

import argparse
from collections.abc import Callable
from contextlib import closing

from gnuradio import nlc

from .conversation import Conversation
from .hackrf import HackRF
from .listener import Listener
from .options import parse_options
from .radio import Radio
from .replay import replay
from .sim import SimulatedRadio
from .terminal import tell
from .usrp import Usrp

RADIOS: dict[str, Callable[[argparse.Namespace], Radio]] = {
    "hackrf": HackRF,
    "usrp": Usrp,
    "sim": SimulatedRadio,
}


def talk(radio: Radio, listener: Listener, conversation: Conversation, input_path: str) -> int:
    """Sends each line until the input ends, and returns how many could not be sent."""
    lines = nlc.LineReader(input_path)
    unsent = 0
    while True:
        try:
            line = lines.next()
            if line is None:
                return unsent
            outgoing = conversation.compose(line.encode())
            if radio.half_duplex:
                listener.stop()
            radio.transmit(outgoing)
            conversation.show_sent(line.encode(), outgoing)
        except (ValueError, ConnectionError) as error:
            tell(f"not sent: {error}")
            unsent += 1
        listener.start()


def run(options: argparse.Namespace, conversation: Conversation, input_path: str) -> int:
    if options.replay:
        return replay(options, conversation.show_received)
    radio = RADIOS[options.radio](options)
    listener = Listener(radio, options, conversation.show_received)
    listener.start()
    unsent = 0
    try:
        if options.listen:
            listener.wait()
        else:
            tell("listening; type a line to send it, Ctrl-D to leave")
            unsent = talk(radio, listener, conversation, input_path)
    finally:
        listener.stop()
    return 1 if unsent or (listener.recorder and listener.recorder.failed) else 0


def main(arguments: list[str], input_path: str = "-") -> int:
    try:
        options = parse_options(arguments)
        with closing(Conversation(options)) as conversation:
            return run(options, conversation, input_path)
    except KeyboardInterrupt:
        return 0
    except (ValueError, OSError, RuntimeError) as error:
        tell(error)
        return 1
