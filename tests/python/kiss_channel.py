"""A KISS modem on loopback for several programs: what one sends, the others hear at once."""

import select
import socket
import threading
from contextlib import suppress


class KissChannel:
    def __init__(self):
        self.server = socket.create_server(("127.0.0.1", 0))
        address = f"127.0.0.1:{self.server.getsockname()[1]}"
        # For nlc-chat.
        self.options = ["--radio=kiss", f"--modem={address}", "--bit-rate=1e5", "--turnaround=0.02"]
        self.clients = []
        self.is_open = True
        self.thread = threading.Thread(target=self.serve)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.is_open = False
        self.thread.join()
        for each in self.server, *self.clients:
            each.close()

    def serve(self):
        while self.is_open:
            ready = select.select([self.server, *self.clients], [], [], 0.02)[0]
            # Newcomers first, so that each hears all that was sent after it connected.
            if self.server in ready:
                self.clients.append(self.server.accept()[0])
                self.clients[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            elif ready:
                self.pass_on(ready[0])

    def pass_on(self, sender):
        piece = b""
        with suppress(OSError):
            piece = sender.recv(1 << 16)
        others = [client for client in self.clients if client is not sender]
        if not piece:
            self.clients = others
            sender.close()
        for client in others:
            with suppress(OSError):
                client.sendall(piece)
