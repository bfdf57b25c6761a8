"""Lines for a terminal, whatever its encoding."""

import sys


def write_line(line: str) -> None:
    """To standard output, with an escape for each character that its encoding lacks."""
    encoding = sys.stdout.encoding
    # One write, because lines come from several threads.
    sys.stdout.write(line.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    sys.stdout.flush()
