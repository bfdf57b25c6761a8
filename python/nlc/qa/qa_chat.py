import json
import re
import socket
import subprocess
import tarfile

import numpy as np
import pytest
from gnuradio import nlc
from gnuradio.nlc.chat import packet
from gnuradio.nlc.chat.listener import Listener
from gnuradio.nlc.chat.main import main
from link_helpers import heard_on, modulate, station_on

FREQUENCY = 433.92e6
TEXT = "The river is rising slowly."
PACKET = packet.pack("M0ABC", nlc.encode(TEXT, "world"))

pytestmark = pytest.mark.usefixtures("air")


def free_port_pair():
    while True:
        with socket.create_server(("127.0.0.1", 0)) as first:
            port = first.getsockname()[1]
            try:
                socket.create_server(("127.0.0.1", port + 1)).close()
                return port
            except (OSError, OverflowError):
                continue


@pytest.fixture
def start_chat():
    port, chats = free_port_pair(), []

    def start(*arguments):
        command = ["nlc-chat", "--radio", "sim", "--port", str(port), *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        chats.append(subprocess.Popen(command, encoding="utf-8", bufsize=1, **pipes))
        assert "listening" in chats[-1].stderr.readline()
        return chats[-1]

    yield start
    for chat in chats:
        chat.kill()
        chat.wait()


def write_recording(name, samples, datatype="cf32_le", **changes):
    description = {"core:datatype": datatype, "core:sample_rate": 250e3, **changes}
    captures = [{"core:sample_start": 0, "core:frequency": FREQUENCY}]
    name.with_suffix(".sigmf-meta").write_text(
        json.dumps({"global": description, "captures": captures})
    )
    samples.tofile(name.with_suffix(".sigmf-data"))


def test_two_copies_talk_and_the_log_and_the_recording_hold_it(start_chat, tmp_path, capsys):
    ann = start_chat("--callsign", "M0ABC", "--log", tmp_path / "ann.nlca")
    bob = start_chat("--callsign", "G4XYZ/P", "--record", tmp_path / "bob", "--snr", 3)
    ann.stdin.write(TEXT + "\n")
    assert ann.stdout.readline().startswith(f"[sent {len(TEXT)} bytes as {len(PACKET)} bytes, ")
    heard = bob.stdout.readline()
    size, airtime, snr = re.match(r"\[(\d+) bytes, (\d+) ms, SNR (\S+) dB", heard).groups()
    symbols = nlc.burst_tx.symbols(len(PACKET), "robust")
    assert (int(size), int(airtime)) == (len(PACKET), round(symbols / 9.6))
    assert float(snr) == pytest.approx(3, abs=1)
    assert heard.endswith(f"] M0ABC> {TEXT}\n")

    bob.stdin.write("Caf\u00e9 \x1b[2J open\n")
    assert ann.stdout.readline().endswith("] G4XYZ/P> Caf\u00e9 \\x1b[2J open\n")
    for chat in ann, bob:
        chat.stdin.close()
        assert chat.wait() == 0

    log = nlc.Archive(tmp_path / "ann.nlca").read()
    assert [(record.label, record.snr_db is None) for record in log] == [
        ("M0ABC", True),
        ("G4XYZ/P", False),
    ]
    assert log[0].text == TEXT

    assert main(["--replay", str(tmp_path / "bob.sigmf-meta")]) == 0
    assert capsys.readouterr().out == heard


@pytest.mark.parametrize("radio", ["hackrf", "usrp"])
def test_a_radio_sends_between_turns_to_listen(radio, tmp_path, capsys, air):
    (tmp_path / "typed").write_text(TEXT + "\r\n", "utf-16")
    arguments = ["--radio", radio, "--freq", "433.92e6", "--callsign", "M0ABC"]
    assert main(arguments, str(tmp_path / "typed")) == 0

    (sink,) = air.sinks
    assert heard_on(FREQUENCY, sink, closed_at_once=True) == [PACKET]
    assert set(sink.gains.values()) == {0}
    image = 2 * sink.oscillator - FREQUENCY
    assert 433.05e6 < image < 434.79e6 and abs(sink.oscillator - FREQUENCY) > 30e3
    shown = capsys.readouterr()
    assert "[sent " in shown.out
    assert f"{sink.oscillator / 1e6:.3f} MHz and the I/Q image at {image / 1e6:.3f}" in shown.err


@pytest.mark.parametrize("radio", ["hackrf", "usrp"])
def test_the_tuning_offset_can_be_chosen(radio, tmp_path, capsys, air):
    (tmp_path / "typed").write_text(TEXT)
    arguments = ["--radio", radio, "--freq", "433.92e6", "--callsign", "M0ABC"]
    assert main([*arguments, "--tuning-offset", "600e3"], str(tmp_path / "typed")) == 0
    assert air.sinks[0].oscillator == FREQUENCY + 600e3
    assert "NOT both safely inside" in capsys.readouterr().err


@pytest.mark.parametrize(
    "usrp, arguments, receiving, sending",
    [
        ("B200", [], ("TX/RX", 32), ("TX/RX", 0)),
        ("B200", ["--rx-antenna", "RX2", "--tx-gain", "89.75"], ("RX2", 32), ("TX/RX", 89.75)),
        ("narrow gains", [], ("A", 6), ("A", -20)),
        ("narrow gains", ["--tx-antenna", "B"], ("A", 6), ("B", -20)),
    ],
)
def test_a_usrp_is_asked_for_its_ports_and_gains(usrp, arguments, receiving, sending, air):
    air.usrp = usrp
    assert main(["--radio", "usrp", "--freq", "433.92e6", *arguments], "/dev/null") == 0
    settings = [(block.get_antenna(0), block.gains[""]) for block in air.sources + air.sinks]
    assert settings == [receiving, sending]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["usrp", "--tx-gain", "10"], "--tx-gain is -20 to 0"),
        (["usrp", "--rx-gain", "32"], "--rx-gain is 0 to 6"),
        (["usrp", "--rx-antenna", "RX2"], "no port RX2, only: A, B"),
        (["hackrf", "--tx-gain", "48"], "--tx-gain is 0 to 47"),
        (["hackrf", "--tuning-offset", "1e6"], "filter passes 875 kHz"),
    ],
)
def test_a_setting_that_the_radio_lacks_is_refused(arguments, cause, capsys, air):
    air.usrp = "narrow gains"
    assert main(["--freq", "433.92e6", "--radio", *arguments], "/dev/null") == 1
    assert cause in capsys.readouterr().err
    assert not any(block.has_streamed for block in air.sources + air.sinks)


def test_a_usrp_that_cannot_send_can_listen(monkeypatch, air):
    air.usrp = "receive only"
    monkeypatch.setattr(Listener, "wait", lambda _: None)
    assert main(["--radio", "usrp", "--freq", "433.92e6", "--listen"]) == 0
    assert air.sources[0].has_streamed


@pytest.mark.parametrize(
    "radio, hint", [("hackrf", "soapysdr-module-hackrf"), ("usrp", "uhd_images_downloader")]
)
def test_a_radio_that_is_not_found_gets_a_hint_and_leaves_no_recording(
    radio, hint, tmp_path, capsys, air
):
    arguments = ["--radio", radio, "--freq", "433.92e6", "--record", str(tmp_path / "r")]
    air.plugged_in = False
    assert main(arguments, "/dev/null") == 1
    assert hint in capsys.readouterr().err
    assert not list(tmp_path.glob("r.*"))
    air.plugged_in = True
    assert main(arguments, "/dev/null") == 0


@pytest.mark.parametrize("radio", ["hackrf", "usrp"])
def test_a_radio_hears_the_answer_to_what_it_sent_and_records_both_turns(
    radio, tmp_path, monkeypatch, capsys, air, wait_until
):
    air.incoming += [lambda *_: np.zeros(50_000, np.complex64), station_on(FREQUENCY, PACKET)]
    meta = tmp_path / "r.sigmf-meta"

    class Operator:
        """Asks, and leaves when the answer is on the screen."""

        def __init__(self, _):
            self.lines, self.screen = ["Any news?"], ""

        def sees_answer(self):
            self.screen += capsys.readouterr().out
            return f"M0ABC> {TEXT}" in self.screen

        def next(self):
            wait_until(meta.exists)
            return self.lines.pop() if self.lines else wait_until(self.sees_answer)

    monkeypatch.setattr(nlc, "LineReader", Operator)
    assert main(["--radio", radio, "--freq", "433.92e6", "--record", str(meta)]) == 0
    first, *later = json.loads(meta.read_text())["captures"]
    assert later[-1]["core:sample_start"] > 0 and later[-1]["core:frequency"] == FREQUENCY
    assert later[-1]["core:datetime"].endswith("Z") and first["core:sample_start"] == 0


def test_a_radio_listens_again_after_a_burst_that_it_could_not_send(tmp_path, capsys, air):
    (tmp_path / "typed").write_text(TEXT)
    # The receiver's rate suits so few symbols, and the transmitter's is too high for them.
    slow = ["--symbol-rate", "50", "--max-offset", "500"]
    assert main(["--radio", "hackrf", "--freq", "433.92e6", *slow], str(tmp_path / "typed")) == 1
    assert "not sent: samp_rate" in capsys.readouterr().err
    assert len(air.sources) == 2


def test_a_line_too_long_for_a_burst_is_refused_and_the_next_is_sent(tmp_path, capsys):
    (tmp_path / "typed").write_text(np.random.default_rng(1).bytes(6000).hex() + "\nShort.\n")
    assert main(["--radio", "usrp", "--freq", "433.92e6"], str(tmp_path / "typed")) == 1
    shown = capsys.readouterr()
    assert "not sent: a burst carries 1 to 4096 bytes" in shown.err
    assert shown.out.count("[sent ") == 1


@pytest.mark.parametrize(
    "datatype, number, scale, zero",
    [("ci16_le", "<i2", 3e4, 0), ("ci8", "i1", 100, 0), ("cu8", "u1", 100, 127.5)],
)
def test_other_recorders_files_replay_off_centre(datatype, number, scale, zero, tmp_path, capsys):
    samples = modulate([PACKET], 250e3, offset=60e3, pad_before=1000).view(np.float32)
    write_recording(tmp_path / "other", (samples * scale + zero).astype(number), datatype)
    assert main(["--replay", str(tmp_path / "other"), "--freq", str(FREQUENCY + 60e3)]) == 0
    assert capsys.readouterr().out.endswith(f"M0ABC> {TEXT}\n")


def test_a_raw_file_replays_with_its_rate_type_and_centre_given(tmp_path, capsys):
    samples = modulate([PACKET], 250e3, offset=-60e3, pad_before=1000).view(np.float32)
    (samples * 100 + 128).astype("u1").tofile(tmp_path / "capture.bin")
    arguments = ["--replay", str(tmp_path / "capture.bin")]
    assert main(arguments) == 1
    assert "--sample-rate" in capsys.readouterr().err
    arguments += ["--sample-rate", "250e3", "--datatype", "cu8", "--center-freq", "433.98e6"]
    assert main([*arguments, "--freq", "433.92e6"]) == 0
    assert capsys.readouterr().out.endswith(f"M0ABC> {TEXT}\n")


def test_an_archive_is_replayed_past_a_recording_that_cannot_be(tmp_path, capsys):
    write_recording(tmp_path / "a", np.zeros(10, np.complex64), **{"core:sample_rate": 8000})
    write_recording(tmp_path / "b", modulate([PACKET], 250e3))
    with tarfile.open(tmp_path / "both.sigmf", "w") as archive:
        for path in tmp_path.glob("?.sigmf-*"):
            archive.add(path, f"both/{path.name}")
    assert main(["--replay", str(tmp_path / "both.sigmf")]) == 1
    shown = capsys.readouterr()
    assert shown.out.endswith(f"M0ABC> {TEXT}\n") and "both/a.sigmf-data" in shown.err


def test_foreign_packets_are_reported_and_the_next_is_shown(tmp_path, capsys):
    foreign = [b"\xff", b"\x02\x1b[\x00hi", packet.pack("M0ABC", b"\xf0abc")]
    write_recording(tmp_path / "mixed", modulate([*foreign, PACKET], 250e3))
    assert main(["--replay", str(tmp_path / "mixed")]) == 0
    *refusals, shown = capsys.readouterr().out.splitlines()
    assert [line.count("unreadable") for line in refusals] == [1, 1, 1]
    assert "240" in refusals[2] and shown.endswith(TEXT)


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"core:datatype": "rf32_le"}, "cf32_le"),
        ({"core:num_channels": 2}, "one channel"),
        ({"core:sample_rate": "fast"}, "not SigMF"),
        ({"core:sample_rate": 8000}, "samp_rate"),
    ],
)
def test_a_recording_that_cannot_be_replayed_names_the_cause(changes, cause, tmp_path, capsys):
    write_recording(tmp_path / "bad", np.zeros(10, np.complex64), **changes)
    assert main(["--replay", str(tmp_path / "bad")]) == 1
    assert cause in capsys.readouterr().err


def test_a_recording_is_never_overwritten(tmp_path, capsys):
    write_recording(tmp_path / "old", np.ones(10, np.complex64))
    assert main(["--radio", "usrp", "--freq", "433.92e6", "--record", str(tmp_path / "old")]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "old.sigmf-data").stat().st_size == 80


@pytest.mark.parametrize("radio", ["hackrf", "usrp"])
def test_no_radio_is_opened_without_a_frequency(radio, capsys, air):
    with pytest.raises(SystemExit):
        main(["--radio", radio])
    assert "needs --freq" in capsys.readouterr().err
    assert not air.sources
