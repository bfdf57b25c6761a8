"""Loads a C library when it is first needed, so that neither the build nor the wheel needs it."""

import ctypes
from collections.abc import Mapping


def load_library(soname: str, package: str, functions: Mapping[str, tuple]) -> ctypes.CDLL:
    """Each function comes with the type of its result, and then those of its arguments."""
    try:
        library = ctypes.CDLL(soname)
    except OSError as error:
        raise OSError(f"{soname} is needed; on Debian, install {package}") from error
    for name, (result, *arguments) in functions.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library
