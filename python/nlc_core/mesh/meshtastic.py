"""A Meshtastic node, through the `meshtastic` package."""

import logging
import queue
import time
from contextlib import suppress
from typing import Any

from ..tcp import open_socket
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

TCP_PORT = 4403
# Ours are this one and the next two, among those for private use.
FIRST_PORT = 334
TEXT_PORT = 1
# The header has 16 bytes, and the protobuf around a payload up to 8.
MAX_FRAME_BYTES, OVERHEAD_BYTES = 255, 24
# The package would have ours overtake other people's packets in the node's queue.
USUAL_PRIORITY = 64
PRESETS = {
    "SHORT_TURBO": LoRa(500e3, 7, 5),
    "SHORT_FAST": LoRa(250e3, 7, 5),
    "SHORT_SLOW": LoRa(250e3, 8, 5),
    "MEDIUM_FAST": LoRa(250e3, 9, 5),
    "MEDIUM_SLOW": LoRa(250e3, 10, 5),
    "LONG_TURBO": LoRa(500e3, 11, 8),
    "LONG_FAST": LoRa(250e3, 11, 5),
    "LONG_MODERATE": LoRa(125e3, 11, 8),
    "LONG_SLOW": LoRa(125e3, 12, 8),
    "LITE_FAST": LoRa(125e3, 9, 5),
    "LITE_SLOW": LoRa(125e3, 10, 5),
    "NARROW_FAST": LoRa(62.5e3, 7, 6),
    "NARROW_SLOW": LoRa(62.5e3, 8, 6),
}
# By the result in a queue status.
REFUSALS = {
    6: "it has no such channel",
    7: "it is too long",
    9: "its duty cycle is used up",
    32: "its queue is full",
    34: "its transmitter is off, or it has no region",
}

# We tell of a lost node ourselves. Without a handler, the package would print it too.
logging.getLogger("meshtastic").addHandler(logging.NullHandler())


def lora_of(config: Any) -> LoRa:
    """As in the firmware, a preset that is unknown counts as LONG_FAST."""
    custom = LoRa(config.bandwidth * 1e3, config.spread_factor, config.coding_rate)
    if custom.is_valid and not config.use_preset:
        return custom
    names = {number: name for name, number in config.ModemPreset.items()}
    return PRESETS.get(names.get(config.modem_preset, ""), PRESETS["LONG_FAST"])


class InterfaceChanges:
    """Goes before one of the package's interfaces among a class's bases."""

    statuses: "queue.Queue[Any]"
    hostname: str
    portNumber: int
    has_connected = False

    @property
    def queueStatus(self) -> None:
        """Kept from the package, which would wait for ever once the node's queue had been full."""

    @queueStatus.setter
    def queueStatus(self, status: Any) -> None:
        if status is not None:
            self.statuses.put(status)

    def sendHeartbeat(self) -> None:
        """The package would print a traceback if the connection has just ended."""
        with suppress(OSError):
            super().sendHeartbeat()  # type: ignore[misc]

    def myConnect(self) -> None:
        """For TCP. The package would connect with no timeout, and again without telling."""
        if self.has_connected:
            raise ConnectionError("it closed the connection")
        self.has_connected = True
        self.socket = open_socket(self.hostname, self.portNumber)


def make_interface(address: str, statuses: "queue.Queue[Any]") -> Any:
    """It is not yet connected. It will put the node's queue statuses in `statuses`."""
    where: dict[str, str | int]
    if "/" in address:
        where = {"devPath": address}
        base = optional_module("meshtastic.serial_interface").SerialInterface
    else:
        host, port = host_and_port(address, TCP_PORT)
        where = {"hostname": host, "portNumber": port}
        base = optional_module("meshtastic.tcp_interface").TCPInterface
    interface = type(base.__name__, (InterfaceChanges, base), {"statuses": statuses})
    return interface(**where, connectNow=False, noNodes=True)


class MeshtasticConnection(Connection):
    def __init__(self, address: str, channel: int) -> None:
        self.channel = channel
        self.statuses: queue.Queue[Any] = queue.Queue()
        self.arrivals: queue.Queue[Heard | str] = queue.Queue()
        self.gives_statuses = False
        self.interface = make_interface(address, self.statuses)
        # It holds this listener weakly.
        optional_module("pubsub.pub").subscribe(self.on_packet, "meshtastic.receive")
        try:
            self.shake_hands()
        except Exception:
            self.close()
            raise

    def shake_hands(self) -> None:
        try:
            self.interface.connect()
            self.node_number = self.interface.myInfo.my_node_num
        except OSError:
            raise
        except Exception as error:
            raise ConnectionError(f"it does not answer as Meshtastic does ({error})") from error
        node = self.interface.localNode
        if self.channel and not any(c.index == self.channel and c.role for c in node.channels):
            raise ValueError(f"channel {self.channel} is not set up on this Meshtastic node")
        self.lora = lora_of(node.localConfig.lora)
        self.node_callsign = elision.callsign_of(self.node_number)

    def frame_bytes(self, packet: bytes) -> int:
        return len(elision.elide(packet, self.node_number)[1]) + OVERHEAD_BYTES

    def send(self, packet: bytes) -> None:
        elided, payload = elision.elide(packet, self.node_number)
        try:
            sent = self.interface.sendData(
                payload,
                portNum=FIRST_PORT + elided,
                channelIndex=self.channel,
                priority=USUAL_PRIORITY,
            )
        except Exception as error:
            raise ConnectionError(str(error)) from error
        if result := self.result_for(sent.id):
            raise Refusal(REFUSALS.get(result, f"error {result}"))

    def result_for(self, packet_id: int) -> int:
        deadline = time.monotonic() + ANSWER_SECONDS
        with suppress(queue.Empty):
            while True:
                status = self.statuses.get(timeout=max(0, deadline - time.monotonic()))
                self.gives_statuses = True
                if status.mesh_packet_id == packet_id:
                    return status.res
        # Old firmware gives none.
        if self.gives_statuses or not self.interface.isConnected.is_set():
            raise ConnectionError("it does not answer")
        return 0

    def receive(self, seconds: float) -> list[Heard | str]:
        while not self.statuses.empty():
            self.gives_statuses = bool(self.statuses.get())
        with suppress(queue.Empty):
            return [self.arrivals.get(timeout=seconds)]
        if not self.interface.isConnected.is_set():
            raise ConnectionError("the connection has ended")
        return []

    def on_packet(self, packet: dict[str, Any], interface: Any) -> None:
        """In the package's thread, for the packets of every interface."""
        if interface is not self.interface:
            return
        raw = packet["raw"]
        sender, port, payload = getattr(raw, "from"), raw.decoded.portnum, raw.decoded.payload
        if port == TEXT_PORT:
            self.arrivals.put(f"!{sender:08x}: {payload.decode(errors='replace')}")
        elif port - FIRST_PORT in list(Elided) and raw.channel == self.channel:
            if restored := elision.restore(Elided(port - FIRST_PORT), payload, sender):
                is_counted = 0 < raw.hop_start >= raw.hop_limit and not raw.via_mqtt
                hops = raw.hop_start - raw.hop_limit if is_counted else None
                self.arrivals.put(Heard(restored, reception_of(hops, raw.rx_snr)))

    def close(self) -> None:
        # It says goodbye first, which fails if the node has gone.
        with suppress(Exception):
            self.interface.close()


class MeshtasticRadio(MeshRadio):
    """A station whose call sign is `node_callsign` does not send it, since the mesh does."""

    mesh_name = "Meshtastic"
    mtu = MAX_FRAME_BYTES - OVERHEAD_BYTES
    channels = 8

    def connect(self) -> Connection:
        return MeshtasticConnection(self.modem, self.channel)
