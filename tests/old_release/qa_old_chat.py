"""The chat of release 1.1.0 and today's confirm each other. scripts/check-old-release runs this."""

import os
import random
import subprocess
from pathlib import Path

import nlc
import pytest
from chat_helpers import Chat, free_port_pair
from kiss_channel import KissChannel
from kiss_helpers import Processes

LINES = ["The river is rising slowly.", "ok", "ok", random.Random(1).randbytes(150).hex()]


@pytest.fixture(scope="module")
def old():
    """What starts the old chat, with nothing of today's on its paths."""
    prefix = Path(os.environ["NLC_OLD_PREFIX"]).resolve()
    (packages,) = prefix.glob("lib/python3*/*-packages")
    program, environment = prefix / "bin/nlc-chat", os.environ | {"PYTHONPATH": str(packages)}
    usage = subprocess.check_output([program, "--help"], env=environment)
    assert b"--ping" in usage and b"--json-lines" not in usage
    return {"program": program, "env": environment}


@pytest.fixture(scope="module")
def own_model(root, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "ours.nlcm"
    nlc.train(nlc.read_lines(root / "LICENSE")[:200], codec="indexed", tag=200).save(path)
    return path


def next_line(chat):
    """Version 1.1 calls the packets of link adaptation unreadable."""
    while "] unreadable: " in (line := chat.line()):
        pass
    return line


def next_text(chat):
    return next_line(chat).partition("> ")[2].rstrip("\n")


def confirm_each_other(processes, old, options):
    ann = Chat(processes, *options, "--callsign", "M0ABC", "--to", "G4XYZ", **old)
    bob = Chat(processes, *options, "--callsign", "G4XYZ", "--to", "M0ABC")
    for sender, listener in (ann, bob), (bob, ann):
        for number, line in enumerate(LINES, 1):
            sender.type(line)
            sent = next_line(sender)
            assert sent.startswith("[sent ") and (" packets, " in sent) == (line == LINES[-1])
            assert next_line(sender).startswith(f"[delivered #{number} ")
            assert next_text(listener) == line
    assert bob.leave()[:2] == (0, [])
    status, rest, _ = ann.leave()
    assert status == 0 and all("] unreadable: " in line for line in rest)


@pytest.mark.parametrize("seal", [[], ["--seal"]], ids=["plain", "sealed"])
@pytest.mark.parametrize("model", ["world", "own"])
def test_over_kiss(old, own_model, model, seal, tmp_path):
    with KissChannel() as channel, Processes(tmp_path) as processes:
        chosen = own_model if model == "own" else model
        confirm_each_other(processes, old, [*channel.options, "--model", chosen, *seal])


def test_over_our_own_bursts(old, tmp_path):
    with Processes(tmp_path) as processes:
        confirm_each_other(processes, old, ["--radio", "sim", "--port", free_port_pair()])


def test_a_long_message_reaches_an_old_station_that_was_never_heard(old, tmp_path):
    options = "--radio", "sim", "--port", free_port_pair(), "--callsign"
    with Processes(tmp_path) as processes:
        ann = Chat(processes, *options, "M0ABC", **old)
        bob = Chat(processes, *options, "G4XYZ", "--to", "M0ABC")
        bob.type(LINES[-1])
        status, marks, _ = bob.leave()
        assert status == 0 and marks[-1].startswith("[delivered #1 ")
        assert next_text(ann) == LINES[-1]


@pytest.mark.parametrize("old_one_sends", [True, False])
def test_each_hears_the_others_audio(old, old_one_sends, tmp_path):
    sender, listener = (old, {}) if old_one_sends else ({}, old)
    with Processes(tmp_path) as processes:
        writer = Chat(processes, "--radio", "audio", "--wav-out", "sent.wav", **sender)
        for line in LINES:
            writer.type(line)
        assert writer.leave()[0] == 0
        options = "--radio", "audio", "--wav-in", "sent.wav"
        status, shown, _ = Chat(processes, *options, is_ready=None, **listener).leave()
    assert status == 0 and [line.partition("> ")[2] for line in shown] == LINES
