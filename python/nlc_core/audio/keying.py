"""The ways to key a radio."""

import math
import subprocess
import sys
import time
from collections import deque
from contextlib import closing, suppress
from urllib.parse import urlsplit

from . import guard

PTT_VALUES = {"rigctld": guard.PTT_ON, "rigctld-data": guard.PTT_ON_DATA}
# The guard needs a moment to leave, and much longer only while it cannot unkey.
GUARD_EXIT_SECONDS = 1.0
# An allowance for the commands on a radio's serial line. A slower radio is measured in such steps.
USUAL_SECONDS = 0.1
MEASURED_KEYINGS = 3


class StillKeyed(OSError):
    """The radio stayed keyed for as long as it was wanted, and may be still."""


class Keying:
    """This one does nothing: a VOX keys the radio on hearing the lead-in."""

    @property
    def seconds(self) -> float:
        """What keying and unkeying add to a transmission."""
        return 0

    def key(self, longest: float) -> None:
        """For at most `longest` seconds. Raises OSError if the radio may not be keyed."""

    def unkey(self) -> None:
        """Raises StillKeyed, or another OSError if the radio did not stay keyed until now."""

    def close(self) -> None:
        """Until the next `key`."""


class RigctldKeying(Keying):
    """Has a guard process do the keying, since this one could die or hang with the radio keyed."""

    def __init__(self, address: str, ptt_on: int) -> None:
        self.host, self.port = parse_address(address)
        self.name = f"rigctld at {address}"
        self.ptt_on = ptt_on
        self.key_seconds: float | None = None
        self.measured = deque([0.0] * MEASURED_KEYINGS, MEASURED_KEYINGS)
        self.process: subprocess.Popen[bytes] | None = None
        try:
            with closing(guard.Rigctld(self.host, self.port)) as rig:
                rig.connect()
        except OSError as error:
            raise OSError(
                f"cannot reach {self.name}: {guard.cause_of(error)}. Is it running?"
            ) from error

    @property
    def seconds(self) -> float:
        """The least of the latest, since a radio that wakes up or a busy computer is slow once."""
        steps = math.ceil(min(list(self.measured)) / USUAL_SECONDS)
        return USUAL_SECONDS * max(steps, 1)

    def key(self, longest: float) -> None:
        self.key_seconds = None
        if not self.process or self.process.poll() is not None:
            self.start_guard()
        self.key_seconds = self.request(f"key {longest}")

    def unkey(self) -> None:
        if self.process:
            seconds = self.request("unkey")
            if self.key_seconds is not None:
                self.measured.append(self.key_seconds + seconds)

    def close(self) -> None:
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.communicate(timeout=GUARD_EXIT_SECONDS)
        self.process = None

    def start_guard(self) -> None:
        self.close()
        arguments = [self.host, str(self.port), str(self.ptt_on)]
        # In a session of its own, the terminal's Ctrl-C, Ctrl-Z and hang-up do not reach it.
        self.process = subprocess.Popen(
            [sys.executable, "-I", "-S", guard.__file__, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        # It answers once it runs, so that its start is not taken for the radio's slowness.
        self.request("unkey")

    def request(self, line: str) -> float:
        """Gives the seconds that it took."""
        began = time.monotonic()
        assert self.process and self.process.stdin and self.process.stdout
        with suppress(BrokenPipeError):
            self.process.stdin.write(f"{line}\n".encode())
        answer = self.process.stdout.readline().decode().strip() or self.unkey_without_guard()
        if answer != guard.OK:
            failure = StillKeyed if answer.startswith(guard.STILL_KEYED) else OSError
            raise failure(f"{self.name}: {answer}")
        return time.monotonic() - began

    def unkey_without_guard(self) -> str:
        self.close()
        try:
            with closing(guard.Rigctld(self.host, self.port)) as rig:
                rig.set_ptt(guard.PTT_OFF)
        except OSError as error:
            return f"the guard process ended, and the radio may be keyed: {guard.cause_of(error)}"
        return "the guard process ended, so the radio was unkeyed"


def parse_address(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.netloc == address and parts.port:
            return parts.hostname, parts.port
    raise ValueError(f"rigctld must be HOST:PORT, such as 127.0.0.1:4532, not {address!r}")


def keying_for(ptt: str, rigctld: str) -> Keying:
    return Keying() if ptt == "vox" else RigctldKeying(rigctld, PTT_VALUES[ptt])
