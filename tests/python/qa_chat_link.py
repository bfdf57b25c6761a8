"""Copies of nlc-chat that talk to each other, over sim and over Dire Wolf."""

import json
import random
import re
import threading

import pytest
from chat_helpers import Chat, free_port_pair
from gnuradio import nlc
from gnuradio.nlc.chat.main import main
from kiss_helpers import MockModem, Processes, ax25, dire_wolf, kiss

TEXT = "The river is rising slowly."
ANN, BOB = ["--callsign", "M0ABC"], ["--callsign", "G4XYZ"]


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def sim(processes):
    port = free_port_pair()

    def start(*arguments, **settings):
        return Chat(processes, "--radio", "sim", "--port", port, *arguments, **settings)

    return start


def test_two_copies_talk_and_the_log_and_the_recording_hold_it(sim, tmp_path, capsys):
    ann = sim(*ANN, "--log", tmp_path / "ann.nlca")
    bob = sim("--callsign", "G4XYZ/P", "--record", tmp_path / "bob", "--snr", 3)
    ann.type(TEXT)
    sent, heard = ann.line(), bob.line()
    size, airtime, snr = re.match(r"\[(\d+) bytes, (\d+) ms, SNR (\S+) dB", heard).groups()
    assert sent == f"[sent {len(TEXT)} bytes as {size} bytes, {airtime} ms]\n"
    assert int(airtime) == round(nlc.burst_tx.symbols(int(size), "robust") / 9.6)
    assert float(snr) == pytest.approx(3, abs=1)
    assert heard.endswith(f"] M0ABC> {TEXT}\n")

    bob.type("Caf\u00e9 \x1b[2J open")
    assert ann.line().endswith("] G4XYZ/P> Caf\u00e9 \\x1b[2J open\n")
    assert ann.leave()[0] == bob.leave()[0] == 0

    log = nlc.Archive(tmp_path / "ann.nlca").read()
    assert [(record.label, record.snr_db is None) for record in log] == [
        ("M0ABC", True),
        ("G4XYZ/P", False),
    ]
    assert log[0].text == TEXT

    assert main(["--replay", str(tmp_path / "bob.sigmf-meta"), "--model", "web15"]) == 0
    assert capsys.readouterr().out == heard


def exchange_confirmed_messages(ann, bob):
    bob.type("Any news?")
    assert bob.line().endswith(", #1 to M0ABC]\n")
    assert ann.line().endswith("to M0ABC] G4XYZ> Any news?\n")
    assert bob.line().startswith("[delivered #1 to M0ABC: ")

    # The input ends before any of these has left. The third goes in parts.
    lines = ["ok", "ok", random.Random(1).randbytes(100).hex(), "/to K1ABC"]
    for line in lines:
        ann.type(line)
    status, marks, _ = ann.leave()
    assert status == 0
    delivered = [mark.split(":")[0] for mark in marks if mark.startswith("[delivered")]
    assert delivered == [f"[delivered #{number} to G4XYZ" for number in (1, 2, 3, 4)]
    status, heard, _ = bob.leave()
    assert status == 0 and [line.partition("] M0ABC> ")[2] for line in heard] == lines
    assert " packets, " in heard[2]


def test_messages_are_confirmed_over_sim(sim):
    ann = sim(*ANN, "--to", "g4xyz", "--mtu", 128)
    exchange_confirmed_messages(ann, sim(*BOB, "--to", "M0ABC"))


@pytest.mark.needs("direwolf")
def test_messages_are_confirmed_over_two_dire_wolf_modems(processes):
    first, second = dire_wolf(processes, "M0ABC"), dire_wolf(processes, "G4XYZ")
    is_over = threading.Event()

    def carry_sound():
        while not is_over.wait(0.02):
            first.microphone.write(second.loudspeaker.read())
            second.microphone.write(first.loudspeaker.read())

    air = threading.Thread(target=carry_sound)
    air.start()
    processes.callback(air.join)
    processes.callback(is_over.set)
    # Sound in a file takes no time.
    radio = ["--radio", "kiss", "--serial-speed", 9600, "--bit-rate", 9600, "--turnaround", 0.1]
    exchange_confirmed_messages(
        Chat(processes, *radio, "--modem", first.port, *ANN, "--to", "G4XYZ"),
        Chat(processes, *radio, "--modem", second.port, *BOB, "--to", "M0ABC"),
    )


def test_over_kiss_a_repeat_is_answered_again_and_shown_once(processes):
    ann_modem, bob_modem = MockModem(), MockModem()
    for modem in ann_modem, bob_modem:
        processes.callback(modem.close)
    radio = ["--radio", "kiss", "--turnaround", 0, "--modem"]
    ann = Chat(processes, *radio, ann_modem.address, *ANN, "--to", "G4XYZ")
    bob = Chat(processes, *radio, bob_modem.address, *BOB)
    ann.type(TEXT)
    bob_modem.hear(first_try := ann_modem.next_frame())
    bob_modem.next_frame()  # The acknowledgement is lost.
    bob_modem.hear(repeat := ann_modem.next_frame())
    assert repeat == first_try
    ann_modem.hear(bob_modem.next_frame())
    assert ann.leave()[0] == 0

    bob_modem.hear(kiss(ax25(nlc.encode("A plain frame.", "web15"), "K1ABC-2")))
    assert bob.line().endswith(f"bytes, to G4XYZ] M0ABC> {TEXT}\n")
    assert bob.line().endswith("bytes] K1ABC-2> A plain frame.\n")


def test_without_a_call_sign_it_says_which_stand_in_it_sends(sim):
    bob, anonymous = sim(*BOB), sim()
    stand_in = re.search(r"you are (ANON\w\w)\n", anonymous.news())[1]
    anonymous.type(TEXT)
    assert anonymous.leave()[0] == 0
    assert bob.line().endswith(f"] {stand_in}> {TEXT}\n")


def test_ping_reports_each_direction(sim):
    sim(*BOB, "--snr", 3, "--max-offset", 10e3)
    ping = [*ANN, "--to", "G4XYZ", "--snr", 12, "--max-offset", 15e3]
    status, (line,), _ = sim(*ping, "--ping", 3, "--json", is_ready=None).leave()
    report = json.loads(line)
    assert (status, report["sent"], report["delivered"], len(report["pings"])) == (0, 3, 3, 3)
    assert report["remote_snr_db"]["mean"] == pytest.approx(3, abs=1)
    assert report["snr_db"]["mean"] == pytest.approx(12, abs=1)
    # Each simulated receiver is off by 40% of its --max-offset.
    assert report["remote_freq_offset"]["mean"] == pytest.approx(4000, abs=5)
    assert report["freq_offset"]["mean"] == pytest.approx(6000, abs=5)
    assert report["round_trip"]["max"] == max(ping["round_trip"] for ping in report["pings"]) > 0

    status, lines, _ = sim(*ping, "--ping", 1, is_ready=None).leave()
    assert status == 0 and lines[1].startswith("G4XYZ: 1 of 1 delivered")
    for line in lines[0], lines[-1]:
        assert re.search(r"there SNR \S+ dB, \+\d+ Hz; here SNR \S+ dB, \+\d+ Hz$", line)
