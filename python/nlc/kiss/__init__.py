"""A packet modem that speaks KISS, such as Dire Wolf or a TNC, as a block."""

from .modem import kiss_modem  # noqa: F401
