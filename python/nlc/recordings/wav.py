"""Reads a WAV file whose two channels are I and Q."""

import io
import itertools
import struct
from pathlib import Path

from nlc_core.wav.riff import FILE_HEAD, FILE_HEAD_BYTES, Chunk, Walker

from .recording import Capture, Overrides, Recording
from .samples import SampleType

# SpectraVue's `auxi` chunk has the times of the start and the end, then the centre in hertz.
AUXI_CENTER = struct.Struct("<32xI")
# SDR Console has a chunk of the same name, with XML in it.
XML_STARTS = b"<?", b"<\0", b"\xff\xfe"


def is_wav(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(FILE_HEAD.match(file.read(FILE_HEAD_BYTES)))


def center_in(chunks: list[Chunk]) -> float | None:
    for chunk in chunks:
        is_auxi = chunk.name == b"auxi" and not chunk.content.startswith(XML_STARTS)
        if is_auxi and len(chunk.content) >= AUXI_CENTER.size:
            return AUXI_CENTER.unpack_from(chunk.content)[0] or None
    return None


def read_wav(path: Path, overrides: Overrides, center_by_name: float | None) -> list[Recording]:
    """One for each file, if several were joined."""
    with io.FileIO(path) as file:
        chunks = list(Walker(file, str(path), skims=True).chunks())
    files = [list(own) for _, own in itertools.groupby(chunks, lambda chunk: chunk.file_number)]
    with_samples = [own for own in files if any(chunk.format and chunk.length for chunk in own)]
    if not with_samples:
        raise ValueError(f"{path} holds no samples")
    return [recording_of(own, path, overrides, center_by_name) for own in with_samples]


def recording_of(
    chunks: list[Chunk], path: Path, overrides: Overrides, center_by_name: float | None
) -> Recording:
    layout = next(chunk.format for chunk in chunks if chunk.format)
    if layout.channels != 2:
        raise ValueError(
            f"{path} must have two channels, I and Q, not {layout.channels}; record the baseband, "
            "and not the audio"
        )
    number = layout.stored_as
    stored_as = overrides.sample_type or SampleType(number.kind, number.bits, number.byte_order)
    spans: list[range] = []
    for chunk in chunks:
        if chunk.format and chunk.length:
            # What follows a stale length goes on from it, maybe in the middle of a sample.
            goes_on = spans and spans[-1].stop == chunk.first_byte
            first_byte = spans.pop().start if goes_on else chunk.first_byte
            spans.append(range(first_byte, chunk.first_byte + chunk.length))
    center_freq = center_in(chunks) or center_by_name
    captures = [Capture(span.start, len(span) // stored_as.size, center_freq) for span in spans]
    rate = overrides.samp_rate or layout.samp_rate
    return Recording(str(path), lambda: path.open("rb"), stored_as, rate, captures)
