"""nlc-chat on the stand-ins for SDRs, and on recordings."""

import json
import os
import signal
import tarfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import nlc
from gnuradio.nlc.chat.main import main
from gnuradio.nlc.radios.usrp import Usrp
from link_helpers import heard_on, modulate, station_on

FREQUENCY = 433.92e6
TEXT = "The river is rising slowly."
# As version 1.0 sent it.
PACKET = b"\x05M0ABC" + nlc.encode(TEXT, "web15")

pytestmark = pytest.mark.usefixtures("air")


def write_recording(name, samples, datatype="cf32_le", **changes):
    description = {"core:datatype": datatype, "core:sample_rate": 250e3, **changes}
    captures = [{"core:sample_start": 0, "core:frequency": FREQUENCY}]
    name.with_suffix(".sigmf-meta").write_text(
        json.dumps({"global": description, "captures": captures})
    )
    samples.tofile(name.with_suffix(".sigmf-data"))


@pytest.mark.parametrize("radio", ["hackrf", "usrp"])
def test_a_radio_sends_between_turns_to_listen(radio, tmp_path, capsys, air):
    (tmp_path / "typed").write_text(TEXT + "\r\n", "utf-16")
    arguments = ["--radio", radio, "--freq", "433.92e6", "--callsign", "M0ABC"]
    assert main(arguments, str(tmp_path / "typed")) == 0

    first_id, packet, last_id = [p for sink in air.sinks for p in heard_on(FREQUENCY, sink, True)]
    assert first_id == last_id and last_id.endswith(b"DE M0ABC")
    sink = air.sinks[0]
    assert packet.endswith(nlc.encode(TEXT, "world"))
    assert set(sink.gains.values()) == {0}
    image = 2 * sink.oscillator - FREQUENCY
    assert 433.05e6 < image < 434.79e6 and abs(sink.oscillator - FREQUENCY) > 30e3
    shown = capsys.readouterr()
    assert shown.out.startswith(f"[sent {len(TEXT)} bytes as {len(packet)} bytes, ")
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


def test_a_usrp_that_cannot_send_can_listen_until_ctrl_c(air, wait_until):
    def press_ctrl_c():
        wait_until(lambda: air.sources and air.sources[0].has_streamed, 60)
        os.kill(os.getpid(), signal.SIGINT)

    air.usrp = "receive only"
    with ThreadPoolExecutor() as operator:
        operator.submit(press_ctrl_c)
        assert main(["--radio", "usrp", "--freq", "433.92e6", "--listen"]) == 0
    assert air.sources[0].has_streamed and not air.sources[0].streaming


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
    radio, tmp_path, capsys, air, wait_until
):
    air.incoming += [lambda *_: np.zeros(50_000, np.complex64), station_on(FREQUENCY, PACKET)]
    meta = tmp_path / "r.sigmf-meta"

    os.mkfifo(tmp_path / "typed")
    screen = []

    def sees_answer():
        screen.append(capsys.readouterr().out)
        return f"M0ABC> {TEXT}" in "".join(screen)

    def ask_and_leave_when_answered():
        with open(tmp_path / "typed", "w") as keyboard:
            wait_until(meta.exists, 60)
            print("Any news?", file=keyboard, flush=True)
            wait_until(sees_answer, 60)

    with ThreadPoolExecutor() as operator:
        asking = operator.submit(ask_and_leave_when_answered)
        arguments = ["--radio", radio, "--freq", "433.92e6", "--record", str(meta)]
        assert main(arguments, str(tmp_path / "typed")) == 0
        asking.result()
    first, *later = json.loads(meta.read_text())["captures"]
    assert later[-1]["core:sample_start"] > 0 and later[-1]["core:frequency"] == FREQUENCY
    assert later[-1]["core:datetime"].endswith("Z") and first["core:sample_start"] == 0


def test_a_broadcast_that_the_radio_could_not_send_is_a_failure(tmp_path, capsys, monkeypatch):
    def fail(radio, packets):
        raise RuntimeError("the amplifier is too hot")

    monkeypatch.setattr(Usrp, "transmit", fail)
    (tmp_path / "typed").write_text(TEXT)
    assert main(["--radio", "usrp", "--freq", "433.92e6"], str(tmp_path / "typed")) == 1
    assert "not sent: the amplifier is too hot" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [[], ["--listen"]])
def test_a_radio_that_breaks_down_ends_the_chat_as_a_failure(arguments, tmp_path, monkeypatch):
    monkeypatch.setattr(Usrp, "run", lambda radio: 1 / 0)
    (tmp_path / "typed").write_text(TEXT)
    assert main(["--radio", "usrp", "--freq", "433.92e6", *arguments], str(tmp_path / "typed")) == 1


@pytest.mark.parametrize(
    "line, cause", [("word " * 14000, "longer than"), ("a \0 byte", "line 1")], ids=["long", "NUL"]
)
def test_a_line_that_cannot_be_sent_is_refused_and_the_next_is_sent(line, cause, tmp_path, capsys):
    (tmp_path / "typed").write_text(line + "\nShort.\n")
    assert main(["--radio", "usrp", "--freq", "433.92e6"], str(tmp_path / "typed")) == 1
    shown = capsys.readouterr()
    (refusal,) = [news for news in shown.err.splitlines() if "not sent: " in news]
    assert cause in refusal and shown.out.count("[sent ") == 1


def test_packets_of_version_1_0_are_read_whatever_the_length_of_the_call_sign(root, capsys):
    assert main(["--replay", str(root / "tests/golden/chat-1"), "--model", "web15"]) == 0
    assert [line.partition("] ")[2] for line in capsys.readouterr().out.splitlines()] == [
        "> No call sign here.",
        "A> One letter.",
        "K9> Two, with another model.",
        "m0abcd> The road is open again.",
        "VE3/G4XYZ/MM-1> Fourteen is a station's mark.",
        "VP2E/WB4ABC/QRP1> Sixteen is the most.",
    ]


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


def test_a_long_message_of_version_1_0_is_replayed_whole(tmp_path, capsys):
    text = " ".join(["information"] * 1500)
    packet = b"\x05M0ABC" + nlc.encode(text, "web15")
    write_recording(tmp_path / "long", modulate([packet], 250e3))
    assert main(["--replay", str(tmp_path / "long")]) == 0
    assert capsys.readouterr().out.endswith(f"M0ABC> {text}\n")


def test_foreign_packets_are_reported_and_the_next_is_shown(tmp_path, capsys):
    foreign = [b"\xff", b"\x0e\x1b[", b"\x05M0ABC\xf0abc"]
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


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--radio sim --to G4XYZ", "--to needs --callsign"),
        ("--radio sim --callsign M0ABC --to m0abc", "your own"),
        ("--radio sim --callsign M0ABC --to G4XYZ --listen", "a radio that transmits"),
        ("--radio sim --callsign M0ABC --ping 3", "--ping needs --to"),
        ("--radio sim --callsign M0ABC --to G4XYZ --ping 0", "at least 1"),
        ("--radio sim --json", "--json needs --ping"),
        ("--radio sim --retries -1", "must be 0 to"),
        ("--radio sim --kiss-port 0", "--kiss-port needs --radio kiss"),
        ("--radio sim --lsb", "--lsb needs --radio audio"),
        ("--radio kiss --modem /dev/null", "needs --callsign"),
        ("--radio meshtastic", "needs --modem"),
        ("--radio sim --channel 1", "--channel needs --radio meshtastic or meshcore"),
        ("--radio kiss --modem /dev/null --listen --record r", "no samples"),
    ],
)
def test_options_that_do_not_go_together_are_refused(arguments, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split(), "/dev/null")
    assert cause in capsys.readouterr().err


def test_a_bad_setting_of_the_station_is_named_as_its_option(capsys):
    assert main(["--radio", "usrp", "--freq", "433.92e6", "--duty-cycle", "10"], "/dev/null") == 1
    assert "--duty-cycle must be above 0 and at most 1" in capsys.readouterr().err
