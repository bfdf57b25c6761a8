"""The nlc-chat on the path confirms messages over a KISS modem and over sound cards,
and carries KISS programs' frames over those."""

import os
import shutil
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

sys.path.append(str(Path(__file__).resolve().parents[1] / "python"))
from chat_helpers import Chat  # noqa: E402
from kiss_channel import KissChannel  # noqa: E402
from kiss_clients import exchange_beside_a_chat  # noqa: E402
from kiss_helpers import Processes  # noqa: E402
from stand_in_cards import Cards  # noqa: E402

ANN, BOB = ["--callsign", "M0ABC", "--to", "G4XYZ"], ["--callsign", "G4XYZ"]
TEXT = "Can you bring the second boat?"


def confirm(ann_radio, bob_radio):
    with Processes(Path.cwd()) as processes:
        bob, ann = Chat(processes, *bob_radio, *BOB), Chat(processes, *ann_radio, *ANN)
        ann.type(TEXT)
        status, marks, news = ann.leave()
        assert status == 0 and marks[-1].startswith("[delivered #1 "), (marks, news)
        status, (heard,), news = bob.leave()
        assert status == 0 and heard.endswith(f"M0ABC> {TEXT}"), (heard, news)
    print(f"{shutil.which('nlc-chat')} confirms a message with {ann_radio[0]}")


def serve_kiss(ann_radio, bob_radio):
    with Processes(Path.cwd()) as processes:
        bob = Chat(processes, *bob_radio, *BOB, "--kiss-server=0", is_ready=None)
        ann = Chat(processes, *ann_radio, *ANN, "--kiss-server=0", is_ready=None)
        exchange_beside_a_chat(processes, ann, bob)
    print("kissutil and a raw client exchange frames beside the chats")


with KissChannel() as channel:
    confirm(channel.options, channel.options)
with closing(Cards(Path.cwd(), SimpleNamespace(setenv=os.environ.__setitem__))):
    cards = [["--radio=audio", f"--audio-in={end}_in", f"--audio-out={end}_out"] for end in "ab"]
    confirm(*cards)
    if shutil.which("kissutil"):
        serve_kiss(*cards)
