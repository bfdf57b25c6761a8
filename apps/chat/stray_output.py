"""Keeps what drivers and libraries print, such as UHD's "O" and "U", off the line being typed."""

import os
import re
import select
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from .terminal import Terminal

STDOUT, STDERR = 1, 2
PIECE_BYTES = 4096
# A line without an end is shown after this long a silence.
PAUSE_SECONDS = 0.5
COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def pass_on(pipe: int, tell: Callable[[str], None]) -> None:
    with open(pipe, "rb", buffering=0) as reader:
        unfinished, is_open = b"", True
        while is_open:
            piece = b""
            if select.select([reader], [], [], PAUSE_SECONDS if unfinished else None)[0]:
                is_open = bool(piece := reader.read(PIECE_BYTES))
            *lines, unfinished = (unfinished + piece).split(b"\n")
            if not piece or len(unfinished) > PIECE_BYTES:
                lines, unfinished = [*lines, unfinished], b""
            for line in lines:
                if news := COLOUR.sub("", line.decode(errors="replace")).strip():
                    tell(news)


@contextmanager
def caught_stray_output(terminal: Terminal) -> Iterator[None]:
    """Meanwhile, whatever else is printed to the screen is told as news."""
    reader, writer = os.pipe()
    thread = threading.Thread(
        target=pass_on, args=(reader, terminal.tell), name="nlc_stray_output", daemon=True
    )
    thread.start()
    with ExitStack() as stack:
        # A child process may keep the pipe open.
        stack.callback(thread.join, PAUSE_SECONDS)
        stack.callback(os.close, writer)
        for descriptor in filter(os.isatty, [STDOUT, STDERR]):
            original = os.dup(descriptor)
            stack.callback(os.close, original)
            stack.callback(os.dup2, original, descriptor)
            os.dup2(writer, descriptor)
        yield
