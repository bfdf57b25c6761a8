"""Copies of nlc-chat that talk through stand-in sound cards, and through WAV files."""

import re

import pytest
from audio_paths import AudioPath, voice_filter
from chat_helpers import Chat
from kiss_helpers import Processes
from stand_in_cards import Cards

TEXT = "The river is rising slowly."


@pytest.fixture
def cards(tmp_path, monkeypatch):
    stand_ins = Cards(tmp_path, monkeypatch)
    yield stand_ins
    stand_ins.close()


@pytest.fixture
def chat(cards, tmp_path):
    with Processes(tmp_path) as processes:
        yield lambda *arguments, **more: Chat(processes, "--radio", "audio", *arguments, **more)


def pair(chat):
    ann = chat("--audio-in=a_in", "--audio-out=a_out", "--callsign=M0ABC", "--to=G4XYZ")
    bob = chat("--audio-in=b_in", "--audio-out=b_out", "--callsign=G4XYZ", "--to=M0ABC")
    return ann, bob


def confirmed(sender, listener, text):
    """The line that the listener shows."""
    sender.type(text)
    assert sender.line().startswith("[sent ")
    heard = listener.line()
    assert heard.endswith(f"> {text}\n")
    assert sender.line().startswith("[delivered #1 ")
    return heard


def offset_in(line):
    return float(re.search(r"([-+]\d+) Hz", line)[1])


def test_messages_are_confirmed_through_a_voice_filter_a_mistuning_and_a_clock_error(cards, chat):
    for card, sign in (cards.a, 1), (cards.b, -1):
        response = voice_filter(300, 2700) ** 2
        cards.paths[card] = AudioPath(response, 50 * sign, 100 * sign, noise=0.1, taps=1024)
    cards.deaf_periods = 15
    ann, bob = pair(chat)
    assert offset_in(confirmed(ann, bob, TEXT)) == pytest.approx(50, abs=2)
    assert offset_in(confirmed(bob, ann, "The road is still open.")) == pytest.approx(-50, abs=2)
    assert ann.leave()[:2] == bob.leave()[:2] == (0, [])


def test_a_laptop_does_not_show_or_answer_its_own_louder_echo(cards, chat):
    for card in cards.a, cards.b:
        cards.paths[card] = AudioPath(0.03, noise=0.002, taps=1024)
    cards.echo = 1
    ann, bob = pair(chat)
    confirmed(ann, bob, TEXT)
    assert ann.leave()[:2] == bob.leave()[:2] == (0, [])


def test_one_chat_writes_a_wav_file_and_another_reads_it_to_its_end(chat):
    writer = chat("--wav-out", "bulletin.wav", "--callsign", "M0ABC")
    writer.type(TEXT)
    assert writer.leave()[0] == 0
    status, (line,), _ = chat("--wav-in", "bulletin.wav", is_ready=None).leave()
    assert status == 0 and line.endswith(f"] M0ABC> {TEXT}")
