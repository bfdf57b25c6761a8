"""A small process that keys a radio through Hamlib's rigctld, and outlives its parent to unkey it.

It is run by its path, and imports nothing of ours. Each line of its input is a request, and
is answered by a line: "ok", or the cause of a failure.

    key SECONDS   key the radio, for at most so long
    unkey

The input ends however the parent dies, and the time runs out even if the parent is suspended.
"""

import os
import select
import signal
import socket
import sys
import time
from contextlib import suppress

OK = "ok"
STILL_KEYED = "cannot unkey the radio, and will keep trying"
TIMED_OUT = "the watchdog unkeyed the radio before the audio had ended"
# Hamlib's values for the `T` command. Some radios take their rear socket's audio only with DATA.
PTT_OFF, PTT_ON, PTT_ON_DATA = 0, 1, 3
# Hamlib repeats a command that a radio has not answered, which takes some seconds.
REPLY_SECONDS = 5.0
# A radio on a slow line or a network may take much longer to key, and its state to follow.
KEYING_SECONDS = 20.0
SETTLING_SECONDS, SETTLING_POLL_SECONDS = 2.0, 0.05
RETRY_SECONDS = 0.5
# How long to go on trying to unkey once the parent has gone.
LAST_EFFORT_SECONDS = 60.0
MAX_LINE_BYTES = 256


class Rigctld:
    """A connection that is made again when needed. Failures are OSErrors."""

    def __init__(self, host: str, port: int) -> None:
        self.address = (host, port)
        self.connection: socket.socket | None = None
        self.vfo_argument = ""
        self.replies_owed = 0

    def connect(self) -> None:
        self.close()
        self.connection = socket.create_connection(self.address, REPLY_SECONDS)
        # Started with --vfo, it wants one named in each command. Hamlib 3 puts a word first.
        names_vfo = self.ask("\\chk_vfo").removeprefix("CHKVFO ")
        if names_vfo not in ("0", "1") and not names_vfo.startswith("RPRT"):
            self.close()
            raise OSError("it does not answer as rigctld does")
        self.vfo_argument = "currVFO " if names_vfo == "1" else ""

    def ensure_connected(self) -> None:
        try:
            self.ask("\\chk_vfo")
        except OSError:
            self.connect()

    def close(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection = None
        self.replies_owed = 0

    def is_keyed(self) -> bool | None:
        """None if rigctld cannot tell, as with some radios and keying lines."""
        try:
            reply = self.ask(f"t {self.vfo_argument}".strip())
        except TimeoutError as error:
            # Hamlib 4.5 never answers this while it believes that the radio is off.
            self.close()
            raise OSError("it does not tell the radio's state; is the radio on?") from error
        return int(reply) != PTT_OFF if reply.isdecimal() else None

    def set_ptt(self, value: int) -> None:
        """Reads the state back, since rigctld may answer "RPRT 0" and do nothing."""
        is_on = value != PTT_OFF
        seconds = KEYING_SECONDS if is_on else REPLY_SECONDS
        try:
            reply = self.ask(f"T {self.vfo_argument}{value}", seconds)
        except ConnectionError:
            self.connect()
            reply = self.ask(f"T {self.vfo_argument}{value}", seconds)
        if reply != "RPRT 0":
            raise OSError(f"it answered {reply!r}; check its radio model and PTT type")
        give_up_at = time.monotonic() + SETTLING_SECONDS
        while self.is_keyed() not in (is_on, None):
            if time.monotonic() > give_up_at:
                raise OSError("it stays unkeyed; is it on?" if is_on else "it still transmits")
            time.sleep(SETTLING_POLL_SECONDS)

    def ask(self, command: str, seconds: float | None = None) -> str:
        """A late reply keeps the connection, so that an unkey cannot overtake a slow key."""
        if not self.connection:
            raise ConnectionError("not connected")
        self.connection.settimeout(seconds or REPLY_SECONDS)
        self.connection.sendall(f"{command}\n".encode())
        self.replies_owed += 1
        while self.replies_owed:
            reply = read_line(self.connection)
            self.replies_owed -= 1
        return reply


def read_line(connection: socket.socket) -> str:
    line = b""
    while not line.endswith(b"\n") and len(line) < MAX_LINE_BYTES:
        byte = connection.recv(1)
        if not byte:
            raise ConnectionError("it closed the connection")
        line += byte
    return line.decode("ascii", "replace").strip()


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)


class Guard:
    def __init__(self, rig: Rigctld, ptt_on: int) -> None:
        self.rig, self.ptt_on = rig, ptt_on
        # Set for as long as the radio may be keyed by us.
        self.unkey_at: float | None = None
        # Between a keying that worked and the request to unkey.
        self.is_wanted = False
        self.timed_out = False

    def key(self, seconds: float) -> str:
        self.timed_out = False
        try:
            self.rig.ensure_connected()
            if self.unkey_at is None and self.rig.is_keyed():
                return "the radio is transmitting already: another program or its operator keyed it"
            # A command that seems to fail may still have reached the radio.
            self.unkey_at = time.monotonic()
            self.rig.set_ptt(self.ptt_on)
        except OSError as error:
            return f"cannot key the radio: {cause_of(error)}"
        self.unkey_at, self.is_wanted = time.monotonic() + seconds, True
        return OK

    def unkey(self) -> str:
        if self.unkey_at is None:
            return TIMED_OUT if self.timed_out else OK
        try:
            self.rig.set_ptt(PTT_OFF)
        except OSError as error:
            self.rig.close()
            self.unkey_at = time.monotonic() + RETRY_SECONDS
            return f"{STILL_KEYED}: {cause_of(error)}"
        self.unkey_at = None
        return OK

    def serve(self, requests: int, signals: int) -> None:
        """Until the requests end or a signal comes."""
        while True:
            wait = None if self.unkey_at is None else max(0, self.unkey_at - time.monotonic())
            ready, _, _ = select.select([requests, signals], [], [], wait)
            if signals in ready:
                return
            if not ready:
                self.timed_out = self.is_wanted
                self.unkey()
                continue
            # The parent awaits each answer, so a read gives one request.
            request = os.read(requests, MAX_LINE_BYTES).split()
            if not request:
                return
            self.is_wanted = False
            answer = self.key(float(request[1])) if request[0] == b"key" else self.unkey()
            os.write(sys.stdout.fileno(), f"{answer}\n".encode())

    def finish(self) -> None:
        give_up_at = time.monotonic() + LAST_EFFORT_SECONDS
        self.unkey()
        while self.unkey_at is not None and time.monotonic() < give_up_at:
            time.sleep(RETRY_SECONDS)
            self.unkey()
        if self.unkey_at is not None:
            print("rigctld did not unkey the radio: see that it is not sending", file=sys.stderr)


def main(host: str, port: str, ptt_on: str) -> None:
    # A signal only wakes `serve`, so that none can interrupt the unkeying.
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    guard = Guard(Rigctld(host, int(port)), int(ptt_on))
    try:
        with suppress(BrokenPipeError):
            guard.serve(sys.stdin.fileno(), signals)
    finally:
        guard.finish()


if __name__ == "__main__":
    main(*sys.argv[1:])
