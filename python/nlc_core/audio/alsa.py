"""ALSA's PCM devices, through libasound. PulseAudio, PipeWire and JACK are reached as plugins."""

import ctypes
import errno
import functools
import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import POINTER, byref, c_char_p, c_int, c_long, c_uint, c_ulong, c_void_p
from typing import Any, NamedTuple

import numpy as np

from ..shared_library import load_library
from ..wav.numbers import NumberType

INPUT, OUTPUT = "input", "output"
STREAMS = {OUTPUT: 0, INPUT: 1}
NONBLOCK = 1
ACCESS_RW_INTERLEAVED = 3
# By ALSA's number, in the order that they are tried: S32_LE, S16_LE, S24_3LE and FLOAT_LE.
FORMATS = {
    10: NumberType("i", 32),
    2: NumberType("i", 16),
    32: NumberType("i", 24),
    14: NumberType("f", 32),
}
PREFERRED_RATE = 48_000
# Asked for one channel, ALSA would mix an input's two, and one may be inverted or noisy.
PREFERRED_CHANNELS = {OUTPUT: 1, INPUT: 2}
# PipeWire rounds this down to 1024 frames, its usual quantum. Less would hurry all its clients.
PERIOD_SECONDS = 0.025

ErrorHandler = ctypes.CFUNCTYPE(None)
IGNORE_ERROR = ErrorHandler(lambda: None)


class Xrun(OSError):
    """An output ran dry, or an input overflowed. `restart` recovers from it."""


class Device(NamedTuple):
    name: str
    description: str
    has_input: bool
    has_output: bool


@functools.cache
def library() -> ctypes.CDLL:
    handle, near = c_void_p, (c_int, c_void_p, c_void_p, POINTER(c_uint))
    functions = {
        "snd_lib_error_set_local": (handle, handle),
        "snd_strerror": (c_char_p, c_int),
        "snd_device_name_hint": (c_int, c_int, c_char_p, POINTER(POINTER(handle))),
        "snd_device_name_get_hint": (handle, handle, c_char_p),
        "snd_device_name_free_hint": (c_int, POINTER(handle)),
        "snd_pcm_open": (c_int, POINTER(handle), c_char_p, c_int, c_int),
        "snd_pcm_close": (c_int, handle),
        "snd_pcm_hw_params_any": (c_int, handle, handle),
        "snd_pcm_hw_params_set_access": (c_int, handle, handle, c_int),
        "snd_pcm_hw_params_test_format": (c_int, handle, handle, c_int),
        "snd_pcm_hw_params_set_format": (c_int, handle, handle, c_int),
        "snd_pcm_hw_params_set_rate_resample": (c_int, handle, handle, c_uint),
        "snd_pcm_hw_params_set_channels_near": near,
        "snd_pcm_hw_params_set_rate_near": (*near, handle),
        "snd_pcm_hw_params_set_period_time_near": (*near, handle),
        "snd_pcm_hw_params_set_buffer_time_near": (*near, handle),
        "snd_pcm_hw_params": (c_int, handle, handle),
        "snd_pcm_get_params": (c_int, handle, POINTER(c_ulong), POINTER(c_ulong)),
        "snd_pcm_prepare": (c_int, handle),
        "snd_pcm_drop": (c_int, handle),
        "snd_pcm_avail": (c_long, handle),
        "snd_pcm_delay": (c_int, handle, POINTER(c_long)),
        "snd_pcm_readi": (c_long, handle, handle, c_ulong),
        "snd_pcm_writei": (c_long, handle, handle, c_ulong),
        "free": (None, handle),
    }
    return load_library("libasound.so.2", "libasound2", functions)


@contextmanager
def silenced() -> Iterator[None]:
    """In this thread, ALSA prints nothing: it would land in the line being typed."""
    earlier = library().snd_lib_error_set_local(IGNORE_ERROR)
    try:
        yield
    finally:
        library().snd_lib_error_set_local(earlier)


def checked(result: int) -> int:
    if result >= 0:
        return result
    cause = library().snd_strerror(result).decode(errors="replace")
    if result == -errno.ESTRPIPE:
        cause = "the computer was suspended"
    raise (Xrun if result == -errno.EPIPE else OSError)(cause)


def list_devices() -> list[Device]:
    """Those that ALSA's settings name. None is opened."""
    alsa, hints = library(), POINTER(c_void_p)()

    def field(hint: int, name: bytes) -> str:
        text = alsa.snd_device_name_get_hint(hint, name)
        value = os.fsdecode(ctypes.string_at(text)) if text else ""
        alsa.free(text)
        return value

    with silenced():
        checked(alsa.snd_device_name_hint(-1, b"pcm", byref(hints)))
    devices = []
    for hint in itertools.takewhile(bool, (hints[index] for index in itertools.count())):
        description, only = field(hint, b"DESC").replace("\n", ", "), field(hint, b"IOID")
        devices.append(Device(field(hint, b"NAME"), description, only != "Output", only != "Input"))
    alsa.snd_device_name_free_hint(hints)
    return devices


class Pcm:
    """One direction of a device, at a rate and in a format of its own. Failures are OSErrors.

    Nothing waits for the card, and one thread at a time may use it.
    """

    def __init__(self, direction: str, device: str, buffer_seconds: float) -> None:
        self.handle = c_void_p()
        with silenced():
            name = os.fsencode(device)
            checked(library().snd_pcm_open(byref(self.handle), name, STREAMS[direction], NONBLOCK))
            try:
                self.configure(PREFERRED_CHANNELS[direction], buffer_seconds)
            except OSError:
                self.close()
                raise

    def configure(self, channels: int, buffer_seconds: float) -> None:
        params = ctypes.create_string_buffer(library().snd_pcm_hw_params_sizeof())

        def nearest(setting: str, wanted: float, *direction: None) -> int:
            value = c_uint(round(wanted))
            self.call(f"hw_params_set_{setting}_near", params, byref(value), *direction)
            return value.value

        self.call("hw_params_any", params)
        self.call("hw_params_set_access", params, ACCESS_RW_INTERLEAVED)
        test = library().snd_pcm_hw_params_test_format
        code = next((code for code in FORMATS if test(self.handle, params, code) == 0), None)
        if code is None:
            raise OSError("it has no usual sample format; name it with plughw: in place of hw:")
        self.call("hw_params_set_format", params, code)
        self.stored_as = FORMATS[code]
        self.channels = nearest("channels", channels)
        # The modem works at any rate, and ALSA's own resampler only interpolates linearly.
        self.call("hw_params_set_rate_resample", params, False)
        self.samp_rate = nearest("rate", PREFERRED_RATE, None)
        nearest("period_time", 1e6 * PERIOD_SECONDS, None)
        nearest("buffer_time", 1e6 * buffer_seconds, None)
        self.call("hw_params", params)
        buffer, period = c_ulong(), c_ulong()
        self.call("get_params", byref(buffer), byref(period))
        self.buffer_frames, self.period_frames = buffer.value, period.value

    def call(self, function: str, *arguments: Any) -> int:
        result = getattr(library(), f"snd_pcm_{function}")(self.handle, *arguments)
        return 0 if result in (-errno.EAGAIN, -errno.EINTR) else checked(result)

    def read(self) -> np.ndarray:
        """What has been captured, with a column for each channel. The first call starts it."""
        frame_bytes, most = self.channels * self.stored_as.size, 4 * self.period_frames
        stored = ctypes.create_string_buffer(most * frame_bytes)
        count = self.call("readi", stored, most)
        samples = self.stored_as.decode(ctypes.string_at(stored, count * frame_bytes))
        return samples.reshape(-1, self.channels)

    def write(self, audio: np.ndarray) -> int:
        """To every channel. Gives the number of samples for which there was room."""
        stored = self.stored_as.encode(audio.repeat(self.channels))
        return self.call("writei", stored, len(audio)) if stored else 0

    def queued(self) -> int:
        """The frames in an output's buffer."""
        return max(self.buffer_frames - self.call("avail"), 0)

    def delay(self) -> int:
        """The frames until one that is written now is heard, a sound server's included."""
        frames = c_long()
        self.call("delay", byref(frames))
        return max(frames.value, 0)

    def restart(self) -> None:
        """What the buffer holds is dropped."""
        self.call("drop")
        self.call("prepare")

    def close(self) -> None:
        if self.handle:
            with silenced():
                library().snd_pcm_close(self.handle)
        self.handle = c_void_p()

    def __del__(self) -> None:
        self.close()
