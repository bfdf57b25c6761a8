"""The time that a node is told."""

import time


class SteadyClock:
    """The time of day at its making. From then on it counts a suspend, and no setting moves it."""

    def __init__(self) -> None:
        self.boot_time = time.time() - time.clock_gettime(time.CLOCK_BOOTTIME)

    def __call__(self) -> float:
        return self.boot_time + time.clock_gettime(time.CLOCK_BOOTTIME)
