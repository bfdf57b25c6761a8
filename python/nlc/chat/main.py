"""For programs that start the chat by this name."""

from nlc_core.chat.main import main as main  # noqa: F401
