"""Recordings in the place of a radio."""

from pathlib import Path

from ..recordings import Overrides, Player, Recording, SampleType, open_recordings, sample_type
from .inner import POLL_SECONDS
from .live import FileName
from .ports import Packet, Tell
from .self_running import RadioBlock
from .receiver import MODEM_OUTPUTS, Receiver


class recording_radio(RadioBlock):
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
    ) -> None:
        super().__init__("nlc_recording_radio", MODEM_OUTPUTS, False, tell)
        if not path:
            raise ValueError("Set path to a recording")
        if isinstance(datatype, str):
            datatype = sample_type(datatype) if datatype else None
        overrides = Overrides(samp_rate or None, datatype, center_freq or None)
        self.recordings = open_recordings(Path(path), overrides)
        self.freq = freq or None
        self.symbol_rate, self.max_freq_offset = symbol_rate, max_freq_offset
        self.receive_rate = self.recordings[0].samp_rate
        self.failed = self.ended = False
        # In an archive, one that cannot be played is told of in its turn, and the rest are played.
        if len(self.recordings) == 1:
            self.prepare(self.recordings[0])

    def check(self, packet: Packet) -> None:
        raise ValueError("a recording cannot send")

    def prepare(self, recording: Recording) -> tuple[Player, Receiver]:
        player = Player(recording, self.freq)
        try:
            rate = recording.samp_rate
            return player, Receiver(self, rate, self.symbol_rate, self.max_freq_offset)
        except ValueError as error:
            raise ValueError(f"{recording.name}: {error}") from error

    def run(self) -> None:
        self.failed = self.ended = False
        for recording in self.recordings:
            try:
                self.play(recording)
            except (ValueError, RuntimeError) as error:
                self.failed = True
                self.tell(str(error))
            if self.stopping.is_set():
                return
        self.ended = True

    def play(self, recording: Recording) -> None:
        player, receiver = self.prepare(recording)
        for remark in player.remarks:
            self.tell(remark)
        self.receive_rate = recording.samp_rate
        receiver.start([player])
        try:
            while not (receiver.wait(POLL_SECONDS) or self.stopping.is_set()):
                receiver.poll()
        finally:
            receiver.stop()
        if player.failure:
            raise ValueError(player.failure)
