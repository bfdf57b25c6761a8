"""The `nlc` command, as pip installs it and as `python3 -m nlc`."""

import os
import signal
import sys
from pathlib import Path

from nlc_core import data_folder


def main() -> None:
    program = Path(data_folder()).parents[1] / "bin/nlc"
    # Python ignores these, and the program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, ["nlc", *sys.argv[1:]])


if __name__ == "__main__":
    main()
