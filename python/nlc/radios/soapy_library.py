"""Two things from SoapySDR's C interface that gr-soapy does not offer to Python."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

LOG_LEVELS = ["FATAL", "CRITICAL", "ERROR", "WARNING", "NOTICE", "INFO", "DEBUG", "TRACE"]
# SoapySDR's own, INFO, prints a line whenever a radio is opened.
USUAL_LOG_LEVEL = "WARNING"

LOG_LEVEL_LOCK = threading.Lock()


class Kwargs(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("keys", ctypes.POINTER(ctypes.c_char_p)),
        ("values", ctypes.POINTER(ctypes.c_char_p)),
    ]


def library() -> ctypes.CDLL | None:
    """The SoapySDR that gr-soapy is linked with; None if `gnuradio.soapy` is something else."""
    from gnuradio import soapy

    bindings = getattr(soapy, "soapy_python", None)
    return ctypes.CDLL(bindings.__file__) if bindings else None


def first_serial(arguments: str) -> str | None:
    """Of the radio that these device arguments would open now."""
    if not (soapy := library()):
        return None
    count = ctypes.c_size_t()
    soapy.SoapySDRDevice_enumerateStrArgs.restype = ctypes.POINTER(Kwargs)
    soapy.SoapySDRKwargs_get.restype = ctypes.c_char_p
    found = soapy.SoapySDRDevice_enumerateStrArgs(arguments.encode(), ctypes.byref(count))
    serial = soapy.SoapySDRKwargs_get(found, b"serial") if count.value else None
    soapy.SoapySDRKwargsList_clear(found, count)
    return serial.decode() if serial else None


def set_log_level(name: str) -> None:
    if soapy := library():
        soapy.SoapySDR_setLogLevel(LOG_LEVELS.index(name) + 1)


@contextmanager
def log_level(name: str) -> Iterator[None]:
    """SoapySDR does not tell its level, so it is left at SOAPY_SDR_LOG_LEVEL or the usual one."""
    chosen = os.environ.get("SOAPY_SDR_LOG_LEVEL", "")
    with LOG_LEVEL_LOCK:
        set_log_level(name)
        try:
            yield
        finally:
            set_log_level(chosen if chosen in LOG_LEVELS else USUAL_LOG_LEVEL)
