"""A MeshCore companion radio, through the `meshcore` package."""

import asyncio
import itertools
import math
import random
import time
from collections.abc import Coroutine
from contextlib import ExitStack, suppress
from typing import Any

from ..serial_port import open_serial
from ..tcp import CONNECT_SECONDS
from . import elision
from .connection import (
    ANSWER_SECONDS,
    Connection,
    Heard,
    Refusal,
    host_and_port,
    optional_module,
    reception_of,
)
from .elision import Elided
from .lora import LoRa
from .radio import MeshRadio

TCP_PORT, SERIAL_SPEED = 5000, 115200
# Ours are this one and the next, among those for development.
FIRST_DATA_TYPE = 0xFF4E
MAX_PAYLOAD_BYTES = 163
# In clear: the header, the path's length, the channel's hash and the MAC. The data's type and
# length are encrypted with it, in whole blocks.
CLEAR_BYTES, TYPE_AND_LENGTH_BYTES, BLOCK_BYTES = 5, 3, 16
NO_PATH = 255
# MeshCore drops a packet whose bytes it has seen lately, which would stop every repeat.
NONCE_BYTES, NONCES = 1, itertools.count(random.getrandbits(8))
# The node says when it has a message. It is also asked so often, to learn that it is still there.
ASK_SECONDS = 10
REFUSALS = {
    1: "it needs firmware 1.15 or later",
    2: "it has no such channel",
    3: "its queue is full",
}


class MeshCoreConnection(Connection):
    """The package's event loop runs only inside these methods."""

    def __init__(self, address: str, channel: int) -> None:
        self.package = optional_module("meshcore")
        self.events = self.package.EventType
        self.channel = channel
        self.arrivals: list[Heard | str] = []
        self.ask_at = -math.inf
        self.cleanup = ExitStack()
        self.loop = asyncio.new_event_loop()
        self.cleanup.callback(self.loop.close)
        self.cleanup.callback(self.cancel_tasks)
        try:
            self.node = self.open(address)
            self.cleanup.callback(lambda: self.run(self.node.disconnect()))
            self.shake_hands()
        except Exception:
            self.close()
            raise

    def open(self, address: str) -> Any:
        make = self.package.MeshCore
        if "/" in address:
            # The package does not lock its port.
            self.cleanup.enter_context(open_serial(address, SERIAL_SPEED))
            opening = make.create_serial(address, SERIAL_SPEED, default_timeout=ANSWER_SECONDS)
        else:
            host, port = host_and_port(address, TCP_PORT)
            opening = make.create_tcp(host, port, default_timeout=ANSWER_SECONDS)
        node = self.run(opening)
        if node is None:
            raise ConnectionError("it does not answer as a MeshCore companion radio does")
        return node

    def shake_hands(self) -> None:
        about = self.ask(self.node.commands.send_appstart()).payload
        spreading_factor = about.get("radio_sf", 0)
        self.lora = LoRa(
            about.get("radio_bw", 0) * 1e3,
            spreading_factor,
            about.get("radio_cr", 0),
            preamble_symbols=32 if spreading_factor <= 8 else 16,
        )
        if self.channel:
            found = self.ask(self.node.commands.get_channel(self.channel)).payload
            if not any(found.get("channel_secret", b"")):
                raise ValueError(f"channel {self.channel} is not set up on this MeshCore node")
        self.node.subscribe(self.events.MESSAGES_WAITING, self.on_waiting)
        self.node.subscribe(self.events.CHANNEL_DATA_RECV, self.on_data)
        self.node.subscribe(self.events.CHANNEL_MSG_RECV, self.on_text)
        self.node.subscribe(self.events.CONTACT_MSG_RECV, self.on_text)

    def run(self, work: Coroutine[Any, Any, Any]) -> Any:
        try:
            limited = asyncio.wait_for(work, CONNECT_SECONDS + ANSWER_SECONDS)
            return self.loop.run_until_complete(limited)
        except asyncio.TimeoutError as error:
            raise ConnectionError("it does not answer") from error

    def ask(self, command: Coroutine[Any, Any, Any]) -> Any:
        """The package gives its own failures as errors too, but with no code."""
        answer = self.run(command)
        if answer.type == self.events.ERROR and "error_code" not in answer.payload:
            raise ConnectionError("it does not answer")
        return answer

    def frame_bytes(self, packet: bytes) -> int:
        encrypted = TYPE_AND_LENGTH_BYTES + NONCE_BYTES + len(elision.elide(packet, None)[1])
        return CLEAR_BYTES + math.ceil(encrypted / BLOCK_BYTES) * BLOCK_BYTES

    def send(self, packet: bytes) -> None:
        elided, payload = elision.elide(packet, None)
        data_type, data = FIRST_DATA_TYPE + elided, bytes([next(NONCES) % 256]) + payload
        answer = self.ask(self.node.commands.send_channel_data(self.channel, data_type, data))
        if answer.type == self.events.ERROR:
            code = answer.payload["error_code"]
            raise Refusal(REFUSALS.get(code, f"error {code}"))

    def receive(self, seconds: float) -> list[Heard | str]:
        if not (self.arrivals or self.node.is_connected):
            raise ConnectionError("the connection has ended")
        if time.monotonic() < self.ask_at:
            self.run(asyncio.sleep(seconds))
        elif not self.arrivals:
            self.fetch()
        arrivals, self.arrivals = self.arrivals, []
        return arrivals

    def fetch(self) -> None:
        self.ask_at = time.monotonic() + ASK_SECONDS
        answer = self.ask(self.node.commands.get_msg())
        if answer.type not in (self.events.NO_MORE_MSGS, self.events.ERROR):
            self.ask_at = -math.inf

    def on_waiting(self, _: Any) -> None:
        self.ask_at = -math.inf

    def on_data(self, event: Any) -> None:
        data = event.payload
        elided = data["data_type"] - FIRST_DATA_TYPE
        if data["channel_idx"] != self.channel or elided not in (Elided.NOTHING, Elided.MARK):
            return
        payload = bytes.fromhex(data["payload"])[NONCE_BYTES:]
        if packet := elision.restore(Elided(elided), payload, None):
            hops = None if data["path_len"] == NO_PATH else data["path_len"]
            self.arrivals.append(Heard(packet, reception_of(hops, data["SNR"])))

    def on_text(self, event: Any) -> None:
        message = event.payload
        source = message.get("pubkey_prefix") or f"channel {message['channel_idx']}"
        self.arrivals.append(f"{source}: {message['text']}")

    def cancel_tasks(self) -> None:
        async def cancel() -> None:
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        self.loop.run_until_complete(cancel())

    def close(self) -> None:
        with suppress(Exception):
            self.cleanup.close()


class MeshCoreRadio(MeshRadio):
    mesh_name = "MeshCore"
    mtu = MAX_PAYLOAD_BYTES - NONCE_BYTES
    channels = 256

    def connect(self) -> Connection:
        return MeshCoreConnection(self.modem, self.channel)
