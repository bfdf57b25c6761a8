"""A packet modem that speaks KISS, such as Dire Wolf or a TNC, as a block."""

import functools
from typing import Any

from nlc_core.kiss.ax25 import CALLSIGN
from nlc_core.kiss.radio import KissRadio
from nlc_core.radio import Reception

from .radios.ports import RadioBlock

# GNU Radio never frees a symbol, so further senders are named in byte vectors.
MAX_SYMBOLS = 10_000


class kiss_modem(RadioBlock):
    """Sends each PDU at `in` in an AX.25 UI frame to NLC, and gives those that it hears at `out`.

    It takes the parameters of `KissRadio`.
    """

    @functools.wraps(KissRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_kiss_modem", KissRadio(*arguments, **settings))
        self._interned: set[str] = set()

    def metadata_for(self, reception: Reception) -> object:
        source = reception["from"]
        if len(self._interned) < MAX_SYMBOLS and CALLSIGN.fullmatch(source):
            self._interned.add(source)
        name = source if source in self._interned else source.encode()
        return super().metadata_for({**reception, "from": name})
