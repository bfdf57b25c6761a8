"""Connects to a device that may lose its power or its network, and then closes nothing."""

import socket

CONNECT_SECONDS = 3
# These find that out in a minute.
KEEPALIVE = {socket.TCP_KEEPIDLE: 30, socket.TCP_KEEPINTVL: 10, socket.TCP_KEEPCNT: 3}
MAX_TCP_PORT = 65535


def open_socket(host: str, port: int) -> socket.socket:
    line = socket.create_connection((host, port), CONNECT_SECONDS)
    line.settimeout(None)
    line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in KEEPALIVE.items():
        line.setsockopt(socket.IPPROTO_TCP, option, value)
    return line
