"""Loads the parts that need GNU Radio, which pip's package lacks."""

import importlib
from types import ModuleType


def gnuradio_module(name: str, needed_by: str) -> ModuleType:
    try:
        return importlib.import_module(f"gnuradio.nlc.{name}")
    except ImportError as error:
        raise ValueError(
            f"{needed_by} needs GNU Radio and gr-nlc's blocks, which this Python cannot load "
            f"({error}). Install gr-nlc from its source or its .deb; --radio audio, kiss, "
            "meshtastic and meshcore work without them"
        ) from error
