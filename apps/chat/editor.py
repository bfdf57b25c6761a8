"""A line to type in, which stays whole below the text that arrives."""

import asyncio
import os
import sys
import termios
import threading
from collections import deque
from contextlib import ExitStack, suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.history import History
from prompt_toolkit.output import create_output

from .commands import Commands
from .interruption import Interruption
from .stray_output import caught_stray_output
from .terminal import PARTING_SECONDS, Terminal
from .wording import CONTINUATION

REDRAW_SECONDS = 0.05


def continuation(width: int, line_number: int, wrap_count: int) -> str:
    """Marks a line break, and not a row that is only wrapped."""
    return "" if wrap_count else CONTINUATION.lstrip("\n")


class Editor:
    """Runs in a thread of its own, and hands lines over in the one that calls `give_line`."""

    def __init__(
        self, commands: Commands, terminal: Terminal, history: History, interruption: Interruption
    ) -> None:
        self.commands, self.terminal, self.interruption = commands, terminal, interruption
        self.screen, self.history = terminal.output, history
        self.entered: deque[str] = deque()
        self.is_stopping = self.is_closed = False
        self.drawn_prompt = ""
        self.thread = threading.Thread(target=self.run, name="nlc_editor", daemon=True)

    def __enter__(self) -> "Editor":
        self.first_settings = termios.tcgetattr(sys.stdin)
        self.catching = ExitStack()
        self.catching.enter_context(caught_stray_output(self.terminal))
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.is_stopping = True
        self.thread.join(4 * PARTING_SECONDS)
        self.catching.close()
        if self.thread.is_alive():
            # The terminal takes no output, so the editor cannot restore it.
            with suppress(termios.error):
                termios.tcsetattr(sys.stdin, termios.TCSANOW, self.first_settings)

    def has_ended(self) -> bool:
        return self.is_closed and not self.entered

    def give_line(self) -> bool:
        """False if none is ready."""
        if not self.entered:
            return False
        self.commands.take_typed(self.entered.popleft(), echo=True)
        return True

    def run(self) -> None:
        try:
            with self.screen.holding():
                self.edit()
        except KeyboardInterrupt:
            self.interruption.press_ctrl_c()
        except (EOFError, OSError, termios.error):
            # Ctrl-D, or the terminal has gone.
            pass
        finally:
            self.is_closed = True
            self.interruption.wake()

    def edit(self) -> None:
        # Only menus need the cursor's place, and a terminal that does not answer would delay lines.
        os.environ.setdefault("PROMPT_TOOLKIT_NO_CPR", "1")
        # A buffer of its own: at the exit this thread keeps its lock if the screen is blocked.
        screen = self.screen.stream
        assert screen
        stream = open(screen.fileno(), "w", encoding=screen.encoding, closefd=False)
        session: PromptSession = PromptSession(
            self.draw_prompt,
            prompt_continuation=continuation,
            history=self.history,
            erase_when_done=True,
            enable_suspend=True,
            output=create_output(stream),
        )
        app = session.app
        # One prompt serves all lines, so that the terminal is never without an owner.
        session.default_buffer.accept_handler = self.accept

        async def show_arrivals() -> None:
            while not self.is_stopping:
                if self.screen.waiting:
                    # in_terminal() would leave raw mode, and echo or lose keys pressed meanwhile.
                    app.renderer.erase()
                    self.screen.write_waiting()
                    app.invalidate()
                elif self.commands.prompt() != self.drawn_prompt:
                    app.invalidate()
                await asyncio.sleep(REDRAW_SECONDS)
            if not app.is_done:
                app.exit(exception=EOFError)

        app.run(
            pre_run=lambda: app.create_background_task(show_arrivals()),
            set_exception_handler=False,
            handle_sigint=False,
        )

    def draw_prompt(self) -> str:
        self.drawn_prompt = self.commands.prompt()
        return self.drawn_prompt

    def accept(self, buffer: Buffer) -> bool:
        if text := buffer.text.strip("\n"):
            self.entered.append(text)
            self.interruption.wake()
        keep_text = False
        return keep_text
