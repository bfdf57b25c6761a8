"""The format pages are enough to decode the golden frames."""

from functools import cache
from pathlib import Path

import pytest
import reference_context
from reference_decoder import Model, Refused

ROOT = Path(__file__).parents[2]
# Each has its frames in tests/golden, under the same name.
MODELS = [
    "tests/golden/user-predictive.nlcm",
    "tests/golden/user-routed.nlcm",
    "models/english.nlcm",
    "models/world.nlcm",
]


@cache
def load(path):
    model = Model(ROOT / path)
    # Most tagged frames have the bare frame's payload, and this decoder is slow.
    model.codec.decode = cache(model.codec.decode)
    return model


def golden_lines(path):
    lines = (ROOT / "tests/golden" / f"{Path(path).stem}.frames").read_text().splitlines()
    assert lines
    return [[bytes.fromhex(field) for field in line.split("\t")] for line in lines]


@pytest.mark.parametrize("path", MODELS)
def test_bare_frames_decode(path):
    for text, bare, _ in golden_lines(path):
        assert load(path).decode_bare(bare) == text


@pytest.mark.parametrize("path", MODELS)
def test_tagged_frames_with_a_check_decode(path):
    for text, _, checked in golden_lines(path):
        assert load(path).decode_checked(checked) == text


@pytest.mark.parametrize("path", MODELS)
def test_needless_padding_is_refused(path):
    _, bare, _ = golden_lines(path)[0]
    with pytest.raises(Refused, match="not what its symbols encode to"):
        load(path).decode_bare(bare + b"\0")


@pytest.mark.parametrize("path", MODELS)
def test_a_wrong_check_is_refused(path):
    _, _, checked = golden_lines(path)[0]
    with pytest.raises(Refused, match="the check fails"):
        load(path).decode_checked(checked[:-1] + bytes([checked[-1] ^ 1]))


@pytest.mark.parametrize("path", MODELS)
def test_context_frames_decode_with_their_context_alone(path):
    rows = [line.split("\t") for line in (ROOT / "tests/golden/contexts.tsv").open()]
    rows = [map(bytes.fromhex, fields) for name, *fields in rows if name == Path(path).stem]
    assert rows
    for context, text, frame in rows:
        assert reference_context.decode(load(path), frame, context) == text
        with pytest.raises(Refused, match="another context"):
            reference_context.decode(load(path), frame, context + b" ")
