"""The conversation in a flowgraph's window. Qt is loaded only when a widget is made."""

from .block import chat_widget  # noqa: F401
