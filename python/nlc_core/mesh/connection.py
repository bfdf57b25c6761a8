"""What a mesh radio needs of a connection to its node."""

import importlib
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, wait
from types import ModuleType
from typing import NamedTuple

from ..radio import Reception
from ..tcp import MAX_TCP_PORT
from .lora import LoRa

ANSWER_SECONDS = 5
POLL_SECONDS = 0.05


class Heard(NamedTuple):
    packet: bytes
    reception: Reception


class Refusal(Exception):
    """The node is there, and did not take the packet."""


class Connection(ABC):
    """Its methods raise OSError once the node has gone. One thread at a time uses it."""

    lora: LoRa
    # The call sign that costs no airtime, if the mesh's header names the sender.
    node_callsign = ""

    @abstractmethod
    def frame_bytes(self, packet: bytes) -> int:
        """The length on the air, with the mesh's own header."""

    @abstractmethod
    def send(self, packet: bytes) -> None:
        """Returns once the node has queued it, or raises Refusal."""

    @abstractmethod
    def receive(self, seconds: float) -> list[Heard | str]:
        """Waits up to `seconds` for packets, and for the mesh's ordinary text messages."""

    @abstractmethod
    def close(self) -> None:
        """Raises nothing."""


def reception_of(hops: int | None, snr_db: float) -> Reception:
    """After a repeater, the SNR says nothing of the sender."""
    if hops is None:
        return {}
    return {"hops": hops} if hops else {"hops": 0, "snr_db": snr_db}


def host_and_port(address: str, usual_port: int) -> tuple[str, int]:
    host, colon, port = address.rpartition(":")
    if not colon or address.endswith("]"):
        host, port = address, str(usual_port)
    if not (host.strip("[]") and port.isdecimal() and int(port) <= MAX_TCP_PORT):
        raise ValueError("the node is HOST, HOST:PORT, or the path of a serial port")
    return host.strip("[]"), int(port)


def optional_module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        raise OSError(f"this needs the Python package {package}: pip install {package}") from error


def connect_unless(stopping: threading.Event, connect: Callable[[], Connection]) -> Connection:
    """The makers' packages can take half a minute to give up, and a stop must not wait for that."""
    attempt: Future[Connection] = Future()

    def run() -> None:
        try:
            attempt.set_result(connect())
        except Exception as error:
            attempt.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([attempt], POLL_SECONDS).done:
        if stopping.is_set():
            attempt.add_done_callback(lambda late: late.exception() or late.result().close())
            raise InterruptedError("the radio was stopped")
    return attempt.result()
