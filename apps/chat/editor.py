"""A line to type in, which stays whole below the text that arrives."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress

from gnuradio import nlc
from prompt_toolkit import PromptSession
from prompt_toolkit.buffer import Buffer

from .terminal import Terminal

REDRAW_SECONDS = 0.05


def edit_lines(
    terminal: Terminal,
    prompt: Callable[[], str],
    take: Callable[[bytes], None],
    must_leave: Callable[[], bool],
) -> None:
    """Gives each line to `take` until Ctrl-D. Raises KeyboardInterrupt for Ctrl-C."""
    # Only menus need the cursor's place, and a terminal that does not answer would delay each line.
    os.environ.setdefault("PROMPT_TOOLKIT_NO_CPR", "1")
    session: PromptSession = PromptSession(prompt, erase_when_done=True, enable_suspend=True)

    def accept(buffer: Buffer) -> bool:
        # Pasted text may have several lines.
        for line in buffer.text.encode(errors="surrogateescape").splitlines():
            if line:
                terminal.show(prompt() + nlc.printable(line))
                take(line)
        keep_text = False
        return keep_text

    async def show_arrivals() -> None:
        while not must_leave():
            if terminal.held:
                # in_terminal() would leave raw mode, and echo or swallow keys pressed meanwhile.
                session.app.renderer.erase()
                terminal.write_held()
                session.app.invalidate()
            await asyncio.sleep(REDRAW_SECONDS)
        if not session.app.is_done:
            session.app.exit(exception=EOFError)

    # One prompt serves all lines, so that there is no moment at which the terminal has no owner.
    session.default_buffer.accept_handler = accept
    with terminal.holding(), suppress(EOFError):
        session.app.run(
            pre_run=lambda: session.app.create_background_task(show_arrivals()),
            set_exception_handler=False,
            handle_sigint=False,
        )
