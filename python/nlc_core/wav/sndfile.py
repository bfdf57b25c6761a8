"""Reads compressed audio through libsndfile: ADPCM and GSM in WAV, FLAC, Ogg, MP3 and more."""

import ctypes
import io
import os
from collections.abc import Iterator

import numpy as np

from ..shared_library import load_library
from .riff import OtherFormat

SFM_READ = 0x10
PIECE_SAMPLES = 1 << 15


class Info(ctypes.Structure):
    _fields_ = [("frames", ctypes.c_int64)] + [
        (name, ctypes.c_int) for name in ("samp_rate", "channels", "format", "sections", "seekable")
    ]


def load() -> ctypes.CDLL:
    handle, integer, count = ctypes.c_void_p, ctypes.c_int, ctypes.c_int64
    functions = {
        "sf_open_fd": (handle, integer, integer, ctypes.POINTER(Info), integer),
        "sf_readf_float": (count, handle, handle, count),
        "sf_error": (integer, handle),
        "sf_strerror": (ctypes.c_char_p, handle),
        "sf_close": (integer, handle),
    }
    return load_library("libsndfile.so.1", "libsndfile1", functions)


def read_other(file: io.FileIO, refusal: OtherFormat) -> Iterator[tuple[int, np.ndarray]]:
    """The rate and the frames of each piece; the first is empty. `refusal` is our own reader's."""
    try:
        library = load()
    except OSError as error:
        raise ValueError(f"{refusal}. For other formats, {error}") from error
    info = Info()
    file.seek(0)
    # It closes the descriptor if it fails, whatever it is told.
    handle = library.sf_open_fd(os.dup(file.fileno()), SFM_READ, info, True)
    if not handle:
        raise refusal
    try:
        yield info.samp_rate, np.zeros((0, info.channels), np.float32)
        while True:
            frames = np.empty((PIECE_SAMPLES // info.channels, info.channels), np.float32)
            count = library.sf_readf_float(handle, frames.ctypes.data, len(frames))
            if count <= 0:
                break
            yield info.samp_rate, frames[:count]
        if library.sf_error(handle):
            raise ValueError(library.sf_strerror(handle).decode(errors="replace"))
    finally:
        library.sf_close(handle)
