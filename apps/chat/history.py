"""The lines that were typed, kept for the next chat."""

import itertools
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from prompt_toolkit.history import FileHistory, History, InMemoryHistory

RECALLED_LINES = 1000


class PrivateHistory(FileHistory):
    """Only its owner can read the file, and the chat goes on if that cannot be used."""

    def __init__(self, path: Path, tell: Callable[[str], None]) -> None:
        super().__init__(str(path))
        self.path, self.tell = path, tell
        self.has_failed = False

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(itertools.islice(super().load_history_strings(), RECALLED_LINES))
        except OSError as error:
            self.give_up(error)
            return []

    def store_string(self, string: str) -> None:
        try:
            if not self.has_failed:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self.path.touch(0o600)
                super().store_string(string.encode(errors="replace").decode())
        except OSError as error:
            self.give_up(error)

    def give_up(self, error: OSError) -> None:
        self.has_failed = True
        self.tell(f"cannot keep the history in {self.path}: {error.strerror}")


def open_history(name: str | None, tell: Callable[[str], None]) -> History:
    """None is the usual file, and an empty name keeps nothing."""
    if name is None:
        state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
        return PrivateHistory(Path(state, "gr-nlc/chat-history"), tell)
    return PrivateHistory(Path(name), tell) if name else InMemoryHistory()
