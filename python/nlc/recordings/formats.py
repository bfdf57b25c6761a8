"""Tells the formats apart, and reads raw files."""

import posixpath
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from .containers import ARCHIVE_ERRORS, Archive, FileSystem
from .recording import Capture, Overrides, Recording, Undescribed
from .samples import sample_type
from .sigmf import DATA_SUFFIX, META_SUFFIX, files_of, read_metadata, read_sigmf
from .wav import is_wav, read_wav

ARCHIVE_SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
# As in baseband_433920000Hz_12-00-00.wav.
CENTER_IN_NAME = re.compile(r"_(\d+)(k?)Hz")
# The date, the time, the centre and the sample rate.
GQRX_NAME = re.compile(r"gqrx_\d+_\d+_(\d+)_(\d+)_fc\.raw")


def open_recordings(name: Path, overrides: Overrides = Overrides()) -> list[Recording]:
    """The recording of that name, or all in an archive. Raises ValueError or OSError."""
    recordings = read_any(name, overrides)
    if overrides.center_freq is None:
        return recordings
    return [centered(recording, overrides.center_freq) for recording in recordings]


def centered(recording: Recording, center_freq: float) -> Recording:
    captures = [replace(capture, center_freq=center_freq) for capture in recording.captures]
    return replace(recording, captures=captures)


def read_any(name: Path, overrides: Overrides) -> list[Recording]:
    if meta := metadata_for(name, overrides):
        return [read_sigmf(FileSystem(), str(meta), overrides)]
    if name.name.lower().endswith(ARCHIVE_SUFFIXES):
        return read_archive(name, overrides)
    if not name.is_file() and Path(f"{name}.sigmf").is_file():
        return read_archive(Path(f"{name}.sigmf"), overrides)
    if not name.exists():
        raise FileNotFoundError(f"there is no recording {name}, nor {name}{META_SUFFIX}")
    size = FileSystem().size(str(name))
    if is_wav(name):
        return read_wav(name, overrides, center_in(name.name))
    if name.suffix.lower() == ".wav":
        raise ValueError(f"{name} is not a WAV file; if it has only samples, rename it")
    return [read_raw(name, size, overrides)]


def metadata_for(name: Path, overrides: Overrides) -> Path | None:
    """The SigMF metadata that `name` stands for. Samples that have lost theirs can pass as raw."""
    meta = files_of(name)[1]
    is_described = overrides.samp_rate and overrides.sample_type
    if meta.exists() or meta == name or (name.suffix == DATA_SUFFIX and not is_described):
        return meta
    with suppress(ValueError, OSError):
        beside = name.with_suffix(META_SUFFIX)
        if read_metadata(FileSystem(), str(beside)).dataset == name.name:
            return beside
    return None


def read_archive(path: Path, overrides: Overrides) -> list[Recording]:
    try:
        archive = Archive(path)
        # macOS adds a hidden twin of each file.
        names = [name for name in archive.members if not posixpath.basename(name).startswith("._")]
        recordings = [
            read_sigmf(archive, name, overrides)
            for name in sorted(names)
            if name.endswith(META_SUFFIX)
        ]
    except ARCHIVE_ERRORS as error:
        raise ValueError(f"{path} is not a SigMF archive, or is damaged or cut off") from error
    if not recordings:
        raise ValueError(f"{path} holds no {META_SUFFIX} file")
    return recordings


def center_in(file_name: str) -> float | None:
    match = CENTER_IN_NAME.search(file_name)
    return int(match[1]) * (1e3 if match[2] else 1.0) if match else None


def told_by(path: Path) -> Overrides:
    """What a raw file's name says of it."""
    if gqrx := GQRX_NAME.fullmatch(path.name):
        return Overrides(float(gqrx[2]), sample_type("cf32_le"), float(gqrx[1]))
    stored_as = None
    with suppress(ValueError):
        stored_as = sample_type(path.suffix.removeprefix("."))
    return Overrides(None, stored_as, center_in(path.name))


def read_raw(path: Path, size: int, overrides: Overrides) -> Recording:
    named = told_by(path)
    samp_rate = overrides.samp_rate or named.samp_rate
    stored_as = overrides.sample_type or named.sample_type
    if not samp_rate or not stored_as:
        needs = {"sample rate": samp_rate, "datatype": stored_as}
        missing = " and ".join(need for need, known in needs.items() if not known)
        raise Undescribed(f"{path} is neither SigMF nor WAV; to read it as raw, give its {missing}")
    captures = [Capture(0, size // stored_as.size, named.center_freq)]
    return Recording(str(path), lambda: path.open("rb"), stored_as, samp_rate, captures)
