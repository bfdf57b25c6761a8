"""Reads SigMF: NAME.sigmf-meta, which describes the samples in NAME.sigmf-data or another file."""

import functools
import json
import math
import posixpath
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .containers import Container
from .recording import Capture, Overrides, Recording, Undescribed
from .samples import sample_type

DATA_SUFFIX, META_SUFFIX = ".sigmf-data", ".sigmf-meta"


def files_of(name: Path) -> tuple[Path, Path]:
    """The data file and the metadata file, from the name of either or of neither."""
    base = name.with_suffix("") if name.suffix in (DATA_SUFFIX, META_SUFFIX) else name
    return Path(f"{base}{DATA_SUFFIX}"), Path(f"{base}{META_SUFFIX}")


def number_in(fields: dict[str, Any], key: str) -> float | None:
    if fields.get(key) is None:
        return None
    number = float(fields[key])
    if not math.isfinite(number):
        raise ValueError(f"{key} is not a finite number")
    return number


def count_in(fields: dict[str, Any], key: str, default: int = 0) -> int:
    number = number_in(fields, key)
    if number is None:
        return default
    if number < 0 or not number.is_integer():
        raise ValueError(f"{key} is not a count")
    return int(number)


@dataclass(frozen=True)
class Segment:
    """A capture as the metadata gives it."""

    first_sample: int
    header_bytes: int
    center_freq: float | None


class Metadata:
    def __init__(self, stored: bytes) -> None:
        # Text in another encoding can only be in fields that do not matter here.
        document = json.loads(stored.decode(json.detect_encoding(stored), "replace"))
        fields = document["global"]
        self.datatype = str(fields["core:datatype"])
        self.samp_rate = number_in(fields, "core:sample_rate")
        self.channels = count_in(fields, "core:num_channels", 1)
        self.dataset = str(fields.get("core:dataset") or "")
        self.trailing_bytes = count_in(fields, "core:trailing_bytes")
        self.segments = segments_of(document.get("captures") or [{}])
        # A part of a longer recording may count its samples from the start of the whole.
        offset = count_in(fields, "core:offset")
        if self.segments[0].first_sample >= offset:
            self.segments = [
                replace(segment, first_sample=segment.first_sample - offset)
                for segment in self.segments
            ]


def segments_of(captures: list[dict[str, Any]]) -> list[Segment]:
    segments: list[Segment] = []
    for fields in sorted(captures, key=lambda fields: count_in(fields, "core:sample_start")):
        center_freq = number_in(fields, "core:frequency")
        # Some recorders give the frequency only when it changes.
        if center_freq is None and segments:
            center_freq = segments[-1].center_freq
        first_sample = count_in(fields, "core:sample_start")
        segments.append(Segment(first_sample, count_in(fields, "core:header_bytes"), center_freq))
    return segments


def read_metadata(container: Container, name: str) -> Metadata:
    with container.open(name) as file:
        stored = file.read()
    try:
        return Metadata(stored)
    except KeyError as error:
        raise ValueError(f"{container.describe(name)} has no {error}") from error
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{container.describe(name)} is not SigMF metadata: {error}") from error


def locate(segments: list[Segment], sample_bytes: int, end_byte: int) -> list[Capture]:
    """Where each segment's samples are in the file. One past its end has none."""
    if segments[0].first_sample > 0:
        segments = [Segment(0, 0, segments[0].center_freq), *segments]
    captures, header_bytes = [], 0
    for index, segment in enumerate(segments):
        header_bytes += segment.header_bytes
        first_byte = header_bytes + segment.first_sample * sample_bytes
        samples = max(0, end_byte - first_byte) // sample_bytes
        if index + 1 < len(segments):
            samples = min(samples, segments[index + 1].first_sample - segment.first_sample)
        if samples:
            captures.append(Capture(first_byte, samples, segment.center_freq))
    return captures


def read_sigmf(container: Container, meta_name: str, overrides: Overrides) -> Recording:
    metadata, described = read_metadata(container, meta_name), container.describe(meta_name)
    if metadata.channels != 1:
        raise ValueError(f"{described} must describe one channel, not {metadata.channels}")
    samp_rate = overrides.samp_rate or metadata.samp_rate
    if samp_rate is None:
        raise Undescribed(f"{described} has no 'core:sample_rate'; give the sample rate")
    try:
        stored_as = overrides.sample_type or sample_type(metadata.datatype)
    except ValueError as error:
        raise ValueError(f"{described}: {error}") from error

    data_name = meta_name.removesuffix(META_SUFFIX) + DATA_SUFFIX
    if metadata.dataset:
        # The format allows only a file beside the metadata, but some write its former path.
        file_name = posixpath.basename(metadata.dataset.replace("\\", "/"))
        data_name = posixpath.join(posixpath.dirname(meta_name), file_name)
    end_byte = container.size(data_name) - metadata.trailing_bytes
    return Recording(
        container.describe(data_name),
        functools.partial(container.open, data_name),
        stored_as,
        samp_rate,
        locate(metadata.segments, stored_as.size, end_byte),
    )
