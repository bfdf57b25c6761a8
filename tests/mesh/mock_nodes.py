"""Meshtastic and MeshCore nodes, on loopback or a pseudo-terminal, after their firmware."""

import itertools
import os
import pty
import select
import socket
import struct
import threading
import tty
from collections import deque
from contextlib import suppress

from meshtastic.protobuf import channel_pb2, config_pb2, mesh_pb2

SNR_DB = 5.25
CHANNELS = 0, 2


class Mesh:
    """Of each node's packets, a rough one loses every fourth, and repeats every third later on."""

    def __init__(self, is_rough=False):
        self.is_rough, self.nodes, self.lost, self.repeated = is_rough, [], 0, 0

    def join(self, kind, **settings):
        self.nodes.append(kind(self, 0xA1B2C300 + len(self.nodes), **settings))
        return self.nodes[-1]

    def flood(self, sender, packet):
        count, delays = len(sender.sent), [0]
        if self.is_rough and count % 4 == 2:
            self.lost += 1
            return
        if self.is_rough:
            # Long enough for a packet to be overtaken.
            delays = [1.2 * (count % 2), *[2.5] * (count % 3 == 0)]
            self.repeated += len(delays) - 1
        for node, delay in itertools.product(set(self.nodes) - {sender}, delays):
            timer = threading.Timer(delay, node.hear, [packet])
            timer.daemon = True
            timer.start()

    def close(self):
        for node in self.nodes:
            node.switch_off()
            node.reservation.close()


class Node:
    """It serves one client at a time, and keeps its address while it is switched off."""

    def __init__(self, mesh, number, is_serial=False):
        self.mesh, self.number, self.is_serial = mesh, number, is_serial
        self.sent, self.refusal, self.is_mute = [], 0, False
        self.client, self.lock = None, threading.RLock()
        self.reservation = socket.socket()
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self.reservation.bind(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.reservation.getsockname()[1]}"
        self.switch_on()

    def switch_on(self):
        self.is_on, self.unread = True, b""
        self.server = socket.create_server(self.reservation.getsockname(), reuse_port=True)
        if self.is_serial:
            self.client, self.port = pty.openpty()
            tty.setraw(self.port)
            self.address = os.ttyname(self.port)
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def switch_off(self):
        self.is_on = False
        self.thread.join()
        self.server.close()
        self.hang_up()

    def hang_up(self):
        with self.lock:
            if self.client is not None:
                os.close(self.client)
            self.client, self.unread = None, b""

    def serve(self):
        while self.is_on:
            ready = select.select([self.client or self.server], [], [], 0.02)[0]
            if ready and self.client is None:
                self.client = self.server.accept()[0].detach()
            elif ready:
                self.read()

    def read(self):
        piece = b""
        with suppress(OSError):
            piece = os.read(self.client, 4096)
        if not piece:
            return self.hang_up()
        self.unread += piece
        header = len(self.START) + 2
        while (at := self.unread.find(self.START)) >= 0 and len(self.unread) >= at + header:
            end = at + header + struct.unpack_from(self.LENGTH, self.unread, at + header - 2)[0]
            if len(self.unread) < end:
                break
            frame, self.unread = self.unread[at + header : end], self.unread[end:]
            if not self.is_mute:
                self.answer(frame)

    def write(self, frame):
        with self.lock, suppress(OSError):
            if self.client is not None:
                os.write(self.client, self.ANSWER + struct.pack(self.LENGTH, len(frame)) + frame)

    def transmit(self, packet):
        self.sent.append(packet)
        self.mesh.flood(self, packet)


class MeshtasticNode(Node):
    START = ANSWER = b"\x94\xc3"
    LENGTH = ">H"
    QUEUE_FULL = 32

    def say(self, **content):
        self.write(mesh_pb2.FromRadio(**content).SerializeToString())

    def answer(self, frame):
        request = mesh_pb2.ToRadio.FromString(frame)
        if request.HasField("want_config_id"):
            self.say(my_info={"my_node_num": self.number})
            for index in range(8):
                role = channel_pb2.Channel.SECONDARY if index in CHANNELS else 0
                self.say(channel={"index": index, "role": role})
            preset = config_pb2.Config.LoRaConfig.SHORT_TURBO
            self.say(config={"lora": {"use_preset": True, "modem_preset": preset, "hop_limit": 3}})
            self.say(config_complete_id=request.want_config_id)
        elif request.HasField("heartbeat"):
            self.say(queueStatus={"free": 16, "maxlen": 16})
        elif request.HasField("packet"):
            self.take(request.packet)

    def take(self, packet):
        setattr(packet, "from", self.number)
        packet.hop_start, packet.decoded.bitfield = packet.hop_limit, 0
        result = self.refusal or (7 if 16 + packet.decoded.ByteSize() > 255 else 0)
        free = 0 if result == self.QUEUE_FULL else 15
        self.say(queueStatus={"res": result, "free": free, "mesh_packet_id": packet.id})
        if not result:
            self.transmit(packet)

    def hear(self, packet):
        heard = mesh_pb2.MeshPacket(rx_snr=SNR_DB)
        heard.MergeFrom(packet)
        heard.hop_limit -= 2 * self.mesh.is_rough
        self.say(packet=heard)

    def payloads(self):
        return [packet.decoded.payload for packet in self.sent]

    def hear_foreign(self, port, payload, channel=0):
        decoded = {"portnum": port, "payload": payload}
        route = {"from": 7, "to": 2**32 - 1, "channel": channel}
        self.hear(mesh_pb2.MeshPacket(decoded=decoded, **route))

    def hear_text(self, text):
        self.hear_foreign(1, text.encode())


class MeshCoreNode(Node):
    START, ANSWER, LENGTH = b"<", b">", "<H"
    QUEUE_FULL = 3
    APP_START, NEXT_MESSAGE, GET_CHANNEL, SEND_DATA = 1, 10, 31, 62
    OK, ERROR, SELF_INFO, TEXT, NO_MORE, CHANNEL_INFO, DATA, WAITING = 0, 1, 5, 8, 10, 18, 27, 0x83

    def __init__(self, *arguments, **settings):
        self.inbox, self.seen = deque(), set()
        super().__init__(*arguments, **settings)

    def answer(self, frame):
        if frame[0] == self.APP_START:
            radio = struct.pack("<IIBB", 869_618, 500_000, 7, 5)
            self.write(bytes([self.SELF_INFO]) + bytes(47) + radio + b"mock")
        elif frame[0] == self.NEXT_MESSAGE:
            self.write(self.inbox.popleft() if self.inbox else bytes([self.NO_MORE]))
        elif frame[0] == self.GET_CHANNEL:
            secret = bytes([frame[1] in CHANNELS]) * 16
            self.write(bytes([self.CHANNEL_INFO, frame[1]]) + bytes(32) + secret)
        elif frame[0] == self.SEND_DATA and not self.refusal:
            self.write(bytes([self.OK]))
            self.take(frame)
        else:
            self.write(bytes([self.ERROR, self.refusal or 1]))

    def take(self, frame):
        channel, _, data_type = struct.unpack_from("<BBH", frame, 1)
        packet = channel, data_type, frame[5:]
        # Repeaters pass the same bytes on only once.
        if packet not in self.seen:
            self.seen.add(packet)
            self.transmit(packet)

    def keep(self, frame):
        self.inbox.append(frame)
        self.write(bytes([self.WAITING]))

    def hear(self, packet):
        channel, data_type, payload = packet
        fields = round(4 * SNR_DB), channel, 2 * self.mesh.is_rough, data_type, len(payload)
        self.keep(struct.pack("<BbxxBBHB", self.DATA, *fields) + payload)

    def payloads(self):
        return [payload for _, _, payload in self.sent]

    def hear_foreign(self, data_type, payload, channel=0):
        self.hear((channel, data_type, payload))

    def hear_text(self, text):
        self.keep(bytes([self.TEXT]) + bytes(7) + text.encode())
