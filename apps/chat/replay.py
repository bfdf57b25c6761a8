"""Shows the messages in recordings."""

import argparse

from gnuradio.nlc.recordings import Overrides, Player, Recording, Undescribed, open_recordings

from .listener import Handler, Listener
from .radio import Chain
from .terminal import tell


class Replay:
    def __init__(self, recording: Recording, freq: float | None) -> None:
        self.player = Player(recording, freq)
        self.receive_rate = recording.samp_rate

    def receive_chain(self) -> Chain:
        return [self.player]


def replay_one(recording: Recording, options: argparse.Namespace, handler: Handler) -> None:
    source = Replay(recording, options.freq)
    try:
        listener = Listener(source, options, handler)
    except ValueError as error:
        raise ValueError(f"{recording.name}: {error}") from error
    for remark in source.player.remarks:
        tell(remark)
    listener.start()
    try:
        listener.wait()
    finally:
        listener.stop()
    if source.player.failure:
        raise ValueError(source.player.failure)
    if not source.player.ended:
        # wait() takes Ctrl-C as a request to stop, and does not pass it on.
        raise KeyboardInterrupt


def replay(options: argparse.Namespace, handler: Handler) -> int:
    """Returns the exit status. An archive's other recordings are played after one that fails."""
    overrides = Overrides(options.sample_rate, options.datatype, options.center_freq)
    try:
        recordings = open_recordings(options.replay, overrides)
    except Undescribed as error:
        raise ValueError(f"{error} (see --sample-rate and --datatype)") from error
    status = 0
    for recording in recordings:
        try:
            replay_one(recording, options, handler)
        except ValueError as error:
            tell(error)
            status = 1
    return status
