import os
from collections.abc import Sequence

from gnuradio import gr
from nlc_core import *  # noqa: F401, F403
from nlc_core import RadioProfile

_Name = str | os.PathLike[str]

class _CountedBlock(gr.block):
    def messages(self) -> int: ...
    def errors(self) -> int: ...
    def bytes_in(self) -> int: ...
    def bytes_out(self) -> int: ...

class _CodingBlock(_CountedBlock):
    def set_model(self, model: _Name) -> None: ...
    def set_context(self, context: str | bytes) -> None: ...

class encoder(_CodingBlock):
    def __init__(
        self,
        model: _Name = "",
        check: bool = False,
        bare: bool = False,
        max_backlog: int = 100000,
        seal: bool = False,
        armor: bool = False,
        context: str | bytes = "",
    ) -> None: ...

class decoder(_CodingBlock):
    def __init__(
        self,
        model: _Name = "",
        check: bool = False,
        bare: bool = False,
        max_backlog: int = 100000,
        more_models: Sequence[_Name] = (),
        seal: bool = False,
        armor: bool = False,
        max_text: int = 65536,
        context: str | bytes = "",
    ) -> None: ...

class tagged_encoder(_CodingBlock):
    def __init__(
        self,
        model: _Name = "",
        check: bool = False,
        bare: bool = False,
        length_tag_key: str = "packet_len",
        seal: bool = False,
        armor: bool = False,
        context: str | bytes = "",
    ) -> None: ...

class tagged_decoder(_CodingBlock):
    def __init__(
        self,
        model: _Name = "",
        check: bool = False,
        bare: bool = False,
        length_tag_key: str = "packet_len",
        more_models: Sequence[_Name] = (),
        seal: bool = False,
        armor: bool = False,
        max_text: int = 65536,
        context: str | bytes = "",
    ) -> None: ...

class frame_cutter(_CountedBlock):
    def __init__(self, models: Sequence[_Name] = (), max_backlog: int = 100000) -> None: ...

class _sample_guard(gr.sync_block):
    def __init__(self) -> None: ...

class text_source(_CountedBlock):
    def __init__(self, path: _Name, interval: float = 0.0, repeat: bool = False) -> None: ...

class text_sink(_CountedBlock):
    def __init__(self, path: _Name = "", prefix: str = "") -> None: ...

class pdu_to_stream(_CountedBlock):
    def __init__(
        self, length_tag_key: str = "packet_len", max_bytes: int = 0, max_backlog: int = 100000
    ) -> None: ...

class burst_tx(_CountedBlock):
    def __init__(
        self,
        samp_rate: float,
        symbol_rate: float = 9600.0,
        amplitude: float = 0.8,
        pad_before: int = 0,
        pad_after: int = 0,
        pad_multiple: int = 1,
        continuous: bool = False,
        length_tag_key: str = "packet_len",
        max_backlog: int = 100000,
        mode: str = "steady",
    ) -> None: ...
    @staticmethod
    def symbols(payload_bytes: int, mode: str = "steady") -> int: ...
    @staticmethod
    def airtime(payload_bytes: int, mode: str = "steady", symbol_rate: float = 9600.0) -> float: ...
    def set_mode(self, mode: str) -> None: ...
    def mode(self) -> str: ...

class burst_rx(_CountedBlock):
    def __init__(
        self,
        samp_rate: float,
        symbol_rate: float = 9600.0,
        max_freq_offset: float = 20e3,
        more_rates: Sequence[float] = (),
    ) -> None: ...
    def busy(self) -> bool: ...

class archive_sink(_CountedBlock):
    def __init__(self, path: _Name, max_backlog: int = 100_000) -> None: ...

class MessageCost:
    packets: int
    bytes: int
    airtime: float

class radio_reporter:
    def __init__(self, block: gr.basic_block, profile: RadioProfile) -> None: ...
    def set_profile(self, profile: RadioProfile) -> None: ...
    def sent(self, packet: bytes) -> None: ...
    def set_occupied(self, is_occupied: bool) -> None: ...
    def refused(self, packet: bytes, cause: str) -> None: ...

class station(_CountedBlock):
    def __init__(
        self,
        callsign: str,
        model: _Name = "world",
        mtu: int = 128,
        retries: int = 12,
        ack_timeout: float = 0,
        symbol_rate: float = 9600,
        mode: str = "robust",
        turnaround: float = 0.05,
        bit_rate: float = 0,
        duty_cycle: float = 1,
        duty_window: float = 3600,
        to: str = "",
        listen: bool = False,
        seal: bool = False,
        max_text: int = 16384,
        max_backlog: int = 100000,
        more_models: Sequence[_Name] = (),
        memory: _Name = "",
        old_chat: bool = False,
        carrier_sense: bool | None = None,
        adaptive: bool = False,
        bandwidth: float = 0,
        wait_for_others: bool = True,
        morse_id: bool = False,
        context: bool = False,
    ) -> None: ...
    def callsign(self) -> str: ...
    def listening(self) -> bool: ...
    def to(self) -> str: ...
    def set_to(self, to: str) -> None: ...
    def set_broadcast_speed(self, mode: str = "", symbol_rate: float = 0) -> None: ...
    def pending(self) -> int: ...
    def estimate(self, text: str | bytes, to: str = "") -> MessageCost: ...
