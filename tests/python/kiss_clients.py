"""Programs that use our KISS server."""

import random
import re
import socket
from subprocess import PIPE

from kiss_helpers import PATIENCE, kiss


class RawClient(socket.socket):
    def __init__(self, port):
        super().__init__()
        self.settimeout(PATIENCE)
        self.connect(("127.0.0.1", port))

    def expect(self, wanted):
        heard = b""
        while len(heard) < len(wanted) and (piece := self.recv(len(wanted) - len(heard))):
            heard += piece
        assert heard == wanted


def served_port(chat):
    """Of a chat that was started with `is_ready=None`."""
    news = ""
    while not (found := re.search(r"serving KISS at 127\.0\.0\.1:(\d+)", news)):
        assert (news := chat.news()), "the chat has ended"
    return int(found[1])


def exchange_beside_a_chat(processes, ann, bob):
    """Dire Wolf's kissutil and a raw client at each end, while ann's chat writes to bob's."""
    ports = [served_port(chat) for chat in (ann, bob)]
    command = ["stdbuf", "-oL", "kissutil", "-h", "127.0.0.1", "-p"]
    tools = [processes.start([*command, port], stdout=PIPE) for port in ports]
    sender, listener = (processes.enter_context(RawClient(port)) for port in ports)

    ann.type("The river is rising.")
    assert bob.line().endswith("> The river is rising.\n")
    for here, there, call in (*tools, b"M0ABC-9"), (*tools[::-1], b"G4XYZ-7"):
        report = call + b">APDW16,WIDE1-1:!5130.00N/00007.00W>on the bridge\n"
        here.stdin.write(report)
        assert any(line == b"[0] " + report for line in there.stdout)
    for client in sender, listener:
        heard = b""
        while heard.count(b"\xc0") < 2:
            heard += client.recv(1)
        assert heard.endswith(b"on the bridge\xc0")

    frame = random.Random(1).randbytes(564)
    sender.sendall(kiss(b"id" + frame, command=12))
    ann.type("It is over the road.")
    listener.expect(kiss(frame))
    sender.expect(kiss(b"id", command=12))
    assert bob.line().endswith("> It is over the road.\n")
    marks = [ann.line().split()[0] for _ in range(4)]
    assert sorted(marks) == ["[delivered", "[delivered", "[sent", "[sent"]
