"""nlc-chat as a program among others: pipes, signals and exit statuses, over a KISS channel."""

import fcntl
import json
import os
import resource
import signal
import subprocess
import sys
from subprocess import PIPE

import nlc
import pytest
from chat_helpers import Chat
from kiss_channel import KissChannel
from kiss_helpers import PATIENCE, Processes
from nlc_core.chat.main import main
from nlc_core.chat.options import parse_options

TEXT = "The river is rising slowly."
ANN, BOB = ["--callsign", "M0ABC", "--to", "G4XYZ"], ["--callsign", "G4XYZ"]
NO_PATIENCE = ["--retries", 1, "--ack-timeout", 0.1]


@pytest.fixture
def channel():
    with KissChannel() as opened:
        yield opened


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def chat(channel, processes):
    return lambda *arguments, **more: Chat(processes, *channel.options, *arguments, **more)


@pytest.fixture
def without_gnuradio(tmp_path):
    (tmp_path / "gnuradio.py").write_text("raise ImportError('No module named gnuradio')")
    return os.environ | {"PYTHONPATH": f"{tmp_path}:{os.environ['PYTHONPATH']}"}


def test_piped_text_is_read_however_it_was_saved_and_needs_no_gnu_radio(chat, without_gnuradio):
    bob, ann = chat(*BOB, env=without_gnuradio), chat(*ANN, env=without_gnuradio)
    for byte in "Café\r\n\r\n/quit\r".encode("utf-16"):
        ann.process.stdin.write(bytes([byte]))
    assert bob.line().endswith("> Café\n") and bob.line().endswith("> /quit\n")
    ann.process.stdin.write("No end of line".encode("utf-16-le"))
    assert ann.leave()[0] == 0
    status, (last,), _ = bob.leave()
    assert status == 0 and last.endswith("> No end of line")


@pytest.mark.parametrize("source", ["--radio sim", "--radio hackrf --freq 433.92e6", "--replay r"])
def test_a_radio_that_needs_gnu_radio_says_so(source, without_gnuradio):
    done = subprocess.run(["nlc-chat", *source.split()], env=without_gnuradio, capture_output=True)
    assert done.returncode == 1 and b"Traceback" not in done.stderr
    assert b" needs GNU Radio" in done.stderr and b"--radio audio" in done.stderr


def test_a_message_that_nobody_confirms_is_marked_and_fails_the_run(chat):
    ann = chat(*ANN, *NO_PATIENCE)
    ann.type(TEXT)
    status, (_, mark), news = ann.leave()
    assert status == 1 and mark.startswith("[FAILED #1 to G4XYZ: ") and "1 message was" in news


def test_a_ping_without_an_answer_fails(chat):
    status, (line,), _ = chat(*ANN, "--ping", 1, "--json", *NO_PATIENCE, is_ready=None).leave()
    assert (status, json.loads(line)["delivered"]) == (1, 0)


@pytest.mark.parametrize("fault", ["standard output", "archive"])
def test_it_leaves_with_1_and_confirms_nothing_when_it_cannot_write(chat, fault, tmp_path):
    bob, ann = chat(*BOB, "--log", "log"), chat(*ANN, *NO_PATIENCE)
    if fault == "archive":
        size = (tmp_path / "log").stat().st_size
        resource.prlimit(bob.process.pid, resource.RLIMIT_FSIZE, (size, size))
    else:
        bob.process.stdout.close()
    ann.type(TEXT)
    assert bob.process.wait(PATIENCE) == 1
    news = bob.process.stderr.read().decode()
    assert f"cannot write to {fault}" in news and news.count("\n") == 1
    assert ann.leave()[1][-1].startswith("[FAILED #1")


@pytest.mark.parametrize(
    "number, status",
    [(signal.SIGINT, 1), (signal.SIGTERM, -signal.SIGTERM), (signal.SIGHUP, -signal.SIGHUP)],
)
def test_a_signal_is_obeyed_while_output_is_blocked(chat, number, status, tmp_path, wait_until):
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)))
    ann = chat(*ANN, "--log", "log", "--retries", 1000, stdout=writer)
    ann.type(TEXT)
    wait_until(lambda: len(nlc.Archive(tmp_path / "log")), PATIENCE)
    ann.process.send_signal(number)
    assert ann.process.wait(PATIENCE) == status
    lost, unwritten = ann.leave()[2].splitlines()
    assert lost == "nlc-chat: 1 message was not sent, or not confirmed"
    assert unwritten.startswith("nlc-chat: standard output did not take 1 line")
    assert [record.text for record in nlc.Archive(tmp_path / "log").read()] == [TEXT]
    os.close(reader)
    os.close(writer)


def test_the_example_bot_answers_whoever_wrote(chat, channel, processes, root):
    command = [sys.executable, root / "examples/answering_bot.py", "--model=web15", *BOB]
    bot = processes.start([*command, *channel.options], stderr=PIPE)
    assert b"listening" in bot.stderr.readline()
    ann = chat("--callsign", "M0ABC", "--json-lines")
    ann.type("Hello")
    assert json.loads(ann.line())["cause"].startswith("standard input, line 1: it is not JSON")
    ann.type('{"send": "Hello", "to": "G4XYZ"}')
    events = [json.loads(ann.line()) for _ in range(3)]
    assert {event.get("state") for event in events} == {"sent", "delivered", None}
    (answer,) = [event for event in events if event["kind"] == "received"]
    assert (answer["sender"], answer["text"]) == ("G4XYZ", 'Bot: I heard "Hello".')
    assert ann.leave()[0] == 1


def test_the_command_line_outweighs_a_file_of_settings(tmp_path):
    text = "# Ours\r\nradio = audio\r\nCallsign: m0abc\r\n--level 0.3  # quiet\r\nlsb\r\n"
    (tmp_path / "conf").write_text(text + "seal = no\r\naudio_in = 'hw:CARD=A #1'", "utf-16")
    options = parse_options(["--settings", str(tmp_path / "conf"), "--level", "0.2"])
    assert (options.radio, options.callsign, options.level) == ("audio", "M0ABC", 0.2)
    assert (options.lsb, options.seal, options.audio_in) == (True, False, "hw:CARD=A #1")


def test_the_usual_settings_are_read_only_when_no_radio_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "gr-nlc").mkdir()
    (tmp_path / "gr-nlc/chat.conf").write_text("radio = sim\ncallsign = M0ABC\n")
    assert parse_options([]).callsign == "M0ABC"
    assert parse_options(["--radio", "sim"]).callsign == ""


@pytest.mark.parametrize(
    "line, cause",
    [
        ("= 5", "line 2: a setting is"),
        ("seal = perhaps", "line 2: seal is yes or no"),
        ("calsign = M0ABC", "line 2: there is no option --calsign"),
        ("mtu = many", "--mtu"),
    ],
)
def test_a_bad_setting_names_the_cause(line, cause, tmp_path, capsys):
    (tmp_path / "conf").write_text(f"radio = sim\n{line}\n")
    with pytest.raises(SystemExit, match="2"):
        main(["--settings", str(tmp_path / "conf")])
    assert cause in capsys.readouterr().err


def test_newer_options_leave_older_abbreviations_their_meaning():
    assert parse_options(["--radio", "sim", "--list"]).listen
    assert parse_options(["--radio", "sim", *ANN, "--ping", "1", "--js"]).json
