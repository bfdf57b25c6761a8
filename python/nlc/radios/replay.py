"""Recordings in the place of a radio."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nlc_core.radio import RadioProfile
from nlc_core.threaded_radio import FileName, Tell, ThreadedRadio

from ..recordings import Overrides, Player, Recording, SampleType, open_recordings, sample_type
from .ports import MODEM_OUTPUTS, RadioBlock
from .receiver import ChannelReceiver


class RecordingRadio(ThreadedRadio):
    """Gives the packets in a recording, or in an archive of them, and then ends.

    The channel is at `freq`, or else at the centre. `samp_rate`, `datatype` and `center_freq`
    override what the files say. `failed` is true if something could not be played, and `ended`
    once there is no more.
    """

    # For a station that is given this radio's settings, though nothing is sent.
    mode = "robust"
    turnaround = 0.0

    def __init__(
        self,
        path: FileName,
        freq: float | None = None,
        symbol_rate: float = 9600,
        max_freq_offset: float = 20e3,
        samp_rate: float | None = None,
        datatype: str | SampleType | None = "",
        center_freq: float | None = None,
        tell: Tell | None = None,
        more_rates: Sequence[float] | None = None,
    ) -> None:
        super().__init__("the recording", True, tell)
        if not path:
            raise ValueError("Set path to a recording")
        if isinstance(datatype, str):
            datatype = sample_type(datatype) if datatype else None
        overrides = Overrides(samp_rate or None, datatype, center_freq or None)
        self.recordings = open_recordings(Path(path), overrides)
        self.freq = freq or None
        self.symbol_rate, self.max_freq_offset = symbol_rate, max_freq_offset
        self.more_rates = more_rates
        self.receive_rate = self.recordings[0].samp_rate
        self.is_incomplete = self.ended = False
        # In an archive, one that cannot be played is told of in its turn, and the rest are played.
        if len(self.recordings) == 1:
            self.prepare(self.recordings[0])

    @property
    def profile(self) -> RadioProfile:
        return RadioProfile(self.mode, self.symbol_rate, turnaround=self.turnaround, is_replay=True)

    @property
    def failed(self) -> bool:
        return super().failed or self.is_incomplete

    def prepare(self, recording: Recording) -> tuple[Player, ChannelReceiver]:
        player = Player(recording, self.freq)
        try:
            search = self.symbol_rate, self.max_freq_offset, self.more_rates
            return player, ChannelReceiver(self, recording.samp_rate, *search)
        except ValueError as error:
            raise ValueError(f"{recording.name}: {error}") from error

    def run(self) -> None:
        self.is_incomplete = self.ended = False
        for recording in self.recordings:
            try:
                self.play(recording)
            except ValueError as error:
                self.is_incomplete = True
                self.tell(str(error))
            if self.stopping.is_set():
                return
        self.ended = True

    def play(self, recording: Recording) -> None:
        player, receiver = self.prepare(recording)
        for remark in player.remarks:
            self.tell(remark)
        self.receive_rate = recording.samp_rate
        try:
            for samples in player.pieces():
                if self.stopping.is_set():
                    return
                receiver.hear(samples)
        finally:
            if not self.stopping.is_set():
                receiver.flush()
            receiver.pause()


class recording_radio(RadioBlock):
    """A `RecordingRadio` as a block, with the same parameters. It ends with the recording."""

    @functools.wraps(RecordingRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        radio = RecordingRadio(*arguments, **settings)
        super().__init__("nlc_recording_radio", radio, MODEM_OUTPUTS)
