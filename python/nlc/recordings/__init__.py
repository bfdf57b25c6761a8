"""Reads and writes recordings of I/Q samples."""

from .formats import open_recordings
from .player import Player
from .recorder import Recorder
from .recording import Capture, Overrides, Recording, Undescribed
from .samples import SampleType, sample_type

__all__ = [
    "Capture",
    "Overrides",
    "Player",
    "Recorder",
    "Recording",
    "SampleType",
    "Undescribed",
    "open_recordings",
    "sample_type",
]
