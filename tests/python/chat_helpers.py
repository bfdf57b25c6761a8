"""Runs nlc-chat as a user would."""

import socket
from subprocess import PIPE

from kiss_helpers import PATIENCE


def free_port_pair():
    while True:
        with socket.create_server(("127.0.0.1", 0)) as first:
            port = first.getsockname()[1]
            try:
                socket.create_server(("127.0.0.1", port + 1)).close()
                return port
            except (OSError, OverflowError):
                continue


class Chat:
    """On pipes. The web15 model loads quickly."""

    def __init__(self, processes, *arguments, is_ready="listening", program="nlc-chat", **settings):
        command = [program, "--model", "web15", *arguments]
        self.process = processes.start(command, **{"stdout": PIPE, "stderr": PIPE, **settings})
        while is_ready and is_ready not in (news := self.news()):
            assert news, "the chat has ended"

    def type(self, line):
        self.process.stdin.write(line.encode() + b"\n")

    def line(self):
        return self.process.stdout.readline().decode()

    def news(self):
        return self.process.stderr.readline().decode()

    def leave(self):
        """Ends the input. Gives the exit status, the remaining lines, and the remaining news."""
        lines, news = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, (lines or b"").decode().splitlines(), news.decode()
