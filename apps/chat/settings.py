"""Options that live in a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from nlc_core import LineReader

SETTING = re.compile(r"(?:--)?([A-Za-z][\w-]*)(?:\s*[=:]\s*|\s+|$)(.*)")
TRUTHS = {"": True, "yes": True, "true": True, "no": False, "false": False}


def usual_settings() -> Path | None:
    folder = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    path = Path(folder, "gr-nlc/chat.conf")
    return path if path.exists() else None


def argument_of(line: str, takes_value: Mapping[str, bool]) -> list[str]:
    setting = SETTING.fullmatch(line)
    if not setting:
        raise ValueError("a setting is such as: callsign = M0ABC")
    name, value = "--" + setting[1].lower().replace("_", "-"), setting[2]
    quoted = re.fullmatch(r"""(["'])(.*?)\1\s*(#.*)?""", value)
    value = quoted[2] if quoted else re.sub(r"(^|\s+)#.*", "", value)
    if name not in takes_value:
        raise ValueError(f"there is no option {name}")
    if name == "--settings":
        raise ValueError("a file of settings cannot name another")
    if takes_value[name]:
        return [f"{name}={os.path.expanduser(value)}"]
    if value.lower() not in TRUTHS:
        raise ValueError(f"{name[2:]} is yes or no")
    return [name] if TRUTHS[value.lower()] else []


def arguments_in(path: str | Path, takes_value: Mapping[str, bool]) -> list[str]:
    """`takes_value` has every option. Raises ValueError, naming the line, for a bad one."""
    reader = LineReader(path)
    arguments = []
    while (line := reader.next()) is not None:
        if (line := line.strip()) and not line.startswith("#"):
            try:
                arguments += argument_of(line, takes_value)
            except ValueError as error:
                raise ValueError(f"{reader.position()}: {error}") from error
    return arguments
