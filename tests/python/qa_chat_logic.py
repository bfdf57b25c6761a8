"""What the chat shows, logs and confirms, on a simulated clock."""

import json
import os
import random
import re
import resource
import shutil
import signal
import threading
import time
from functools import partial

import nlc
import pytest
from nlc_core.chat import heard, outlet, station
from nlc_core.chat.clock import SteadyClock
from nlc_core.chat.conversation import MAX_UNSETTLED
from nlc_core.chat.interruption import Interruption
from nlc_core.chat.json_lines import JsonCommands, JsonView
from nlc_core.chat.options import parse_options
from nlc_core.chat.ping import PingView
from nlc_core.chat.radios import make_node
from nlc_core.chat.session import Session
from simulated_chats import RECEPTION, Net, StandInRadio

ANN, BOB = "M0ABC", "G4XYZ"
TEXT = "The river is rising slowly."
LONG = random.Random(1).randbytes(400).hex()
SPEEDS = tuple((mode, rate) for mode in ("robust", "fast") for rate in (9600, 2400, 600))
ADAPTIVE = {"speeds": SPEEDS, "carrier_sense": True}


@pytest.fixture
def net():
    with Net() as chats:
        yield chats


def numbered(count):
    return [f"{number}: {TEXT}" for number in range(count)]


def send_all(chat, texts, to=BOB):
    for text in texts:
        chat.send(text, to)


def logged(path):
    return [record.text for record in nlc.Archive(path).read()]


def test_a_confirmed_message_is_shown_and_logged_at_both_ends(net, tmp_path):
    ann, bob = net.join(ANN, log=tmp_path / "ann"), net.join(BOB, log=tmp_path / "bob")
    ann.send(TEXT, BOB)
    net.run()
    (packet,) = ann.radio.has_sent
    cost = f"{len(packet)} bytes, {nlc.symbol_count(len(packet), 'robust') / 9.6:.0f} ms"
    sent, delivered = ann.lines()
    assert sent == f"[sent 27 bytes as {cost}, #1 to G4XYZ]"
    assert re.match(r"\[delivered #1 to G4XYZ: 0.\d s, 1 try, heard at SNR 6.0 dB", delivered)
    assert bob.lines() == [f"[{cost}, SNR 6.0 dB, +80 Hz, to G4XYZ] M0ABC> {TEXT}"]
    for name, snr_db in ("ann", None), ("bob", 6):
        (record,) = nlc.Archive(tmp_path / name).read()
        assert (record.text, record.label, record.snr_db) == (TEXT, ANN, snr_db)
    assert ann.conversation.is_quiet() and bob.conversation.is_quiet()
    assert ann.news() == bob.news() == ""


def test_with_a_third_of_the_packets_lost_each_message_is_shown_once_and_in_order(net):
    ann, bob = net.join(ANN, retries=40), net.join(BOB)
    dice = random.Random(2)
    net.is_lost = lambda *_: dice.random() < 1 / 3
    texts = [*numbered(20), "ok", "ok", LONG]
    send_all(ann, texts)
    net.run(3600)
    assert bob.texts() == texts and " packets, " in bob.lines()[-1]
    assert len(ann.lines("[sent")) == len(ann.lines("[delivered")) == len(texts)


def test_a_message_that_nobody_confirms_is_marked_and_a_bystander_shows_nothing(net):
    ann, bob = net.join(ANN, retries=1), net.join(BOB)
    ann.send(TEXT, "K1ABC")
    net.run()
    assert ann.lines()[1].startswith("[FAILED #1 to K1ABC: no acknowledgement")
    assert ann.conversation.failures == 1 and bob.lines() == []


def test_a_line_that_the_node_refuses_keeps_its_number(net):
    ann, _ = net.join(ANN, max_text=20), net.join(BOB)
    send_all(ann, [TEXT, "Short."])
    net.run()
    assert "not sent: the message is longer" in ann.news() and ann.conversation.failures == 1
    assert ann.lines("[delivered #2 ")


def test_a_line_of_64_kib_passes(net):
    ann, bob = net.join(ANN), net.join(BOB)
    text = ("information " * 6000)[: nlc.MAX_MESSAGE_BYTES]
    ann.send(text, BOB)
    net.run(3600)
    assert bob.texts() == [text] and ann.lines("[delivered")


def test_nothing_is_called_sent_or_logged_until_it_has_left_the_radio(net, tmp_path):
    ann, _ = net.join(ANN, log=tmp_path / "log", retries=0), net.join(BOB)
    ann.radio.is_stalled = True
    ann.send(TEXT, BOB)
    net.run(30)
    assert ann.lines() == logged(tmp_path / "log") == [] and not ann.conversation.is_quiet()
    ann.radio.is_stalled = False
    net.run()
    assert ann.lines("[delivered") and logged(tmp_path / "log") == [TEXT]


@pytest.mark.parametrize("to", ["", BOB])
@pytest.mark.parametrize("text", [TEXT, LONG], ids=["short", "long"])
def test_what_the_radio_refuses_is_neither_shown_nor_logged_as_sent(net, tmp_path, text, to):
    ann = net.join(ANN, log=tmp_path / "log", retries=1)
    ann.radio.refusal = "the amplifier is too hot"
    ann.send(text, to)
    net.run()
    assert ann.lines("[sent") == logged(tmp_path / "log") == []
    assert "the amplifier is too hot" in ann.news()
    assert ann.conversation.failures == 1 and ann.conversation.is_quiet()


def test_nothing_is_confirmed_once_output_cannot_be_written(net):
    ann, bob = net.join(ANN), net.join(BOB)
    ann.send("First.", BOB)
    net.run()
    bob.stdout.is_full = True
    send_all(ann, numbered(3))
    net.run()
    assert bob.texts() == ["First."] and len(ann.lines("[delivered")) == 1
    assert len(ann.lines("cannot keep it")) == 3 and len(ann.radio.has_sent) == 4
    assert bob.conversation.is_over()
    assert bob.news().count("cannot write to standard output: No space left") == 1


def test_a_chat_that_cannot_write_sends_nothing_of_its_own_and_refuses_for_a_minute_at_most(net):
    ann, bob, busy = net.join(ANN), net.join(BOB), net.join("K1ABC")
    bob.stdout.is_full = busy.stdout.is_full = True
    busy.send(TEXT, "K1OFF")
    while net.now < bob.conversation.fault_at + 59 or not bob.conversation.fault:
        ann.send(TEXT, BOB)
        net.run(0.5)
        assert not bob.conversation.is_over()
    net.run(1)
    assert bob.conversation.is_over() and not ann.lines("[delivered")
    assert busy.conversation.is_over() and len(busy.radio.has_sent) == 1


def test_a_message_is_confirmed_only_once_blocked_output_has_taken_it(net):
    ann, bob = net.join(ANN, retries=100), net.join(BOB)
    bob.is_blocked = True
    ann.send(TEXT, BOB)
    net.run(60)
    assert len(ann.radio.has_sent) > 1 and not bob.radio.has_sent
    assert not bob.conversation.is_quiet()
    bob.is_blocked = False
    net.run()
    assert bob.texts() == [TEXT] and ann.lines("[delivered")
    assert bob.news().count("standard output is blocked") == 1


def test_blocked_output_holds_a_bounded_amount_and_the_loss_is_told(net, monkeypatch):
    monkeypatch.setattr(outlet, "MAX_WAITING_BYTES", 1000)
    ann, bob = net.join(ANN), net.join(BOB)
    bob.is_blocked = True
    send_all(ann, numbered(50), to="")
    net.run()
    assert 1000 < bob.terminal.output.waiting_bytes < 1100 and not bob.conversation.has_room()
    assert bob.news().count("some are lost") == 1
    bob.is_blocked = False
    ann.send("Again.", BOB)
    net.run()
    assert bob.texts()[-1] == "Again."


def test_a_recording_waits_for_blocked_output_and_loses_nothing(net, monkeypatch):
    monkeypatch.setattr(outlet, "MAX_WAITING_BYTES", 1000)
    ann = net.join(ANN)
    send_all(ann, numbered(60), to="")
    net.run()
    monkeypatch.setattr(station, "MAX_WAITING_PACKETS", 4)
    bob = net.join(BOB, listen=True, profile={"is_replay": True})
    bob.is_blocked = True

    def play():
        for packet in ann.radio.has_sent:
            bob.radio.listener.on_packet(packet, RECEPTION)

    player = threading.Thread(target=play)
    player.start()
    while not bob.conversation.is_pausing_replay():
        bob.step()
    net.run()
    assert player.is_alive() and bob.terminal.output.waiting_bytes < 1500
    bob.is_blocked = False
    while player.is_alive():
        bob.step()
    net.run()
    assert bob.texts() == numbered(60)


def test_input_waits_while_many_messages_are_unsettled(net):
    ann, _ = net.join(ANN), net.join(BOB)
    send_all(ann, numbered(MAX_UNSETTLED))
    assert not ann.conversation.has_room()
    net.run(5)
    assert ann.conversation.has_room()


def test_only_what_is_in_the_log_is_confirmed_when_the_disk_fills(net, tmp_path):
    ann, bob = net.join(ANN, retries=1), net.join(BOB, log=tmp_path / "log")
    send_all(ann, numbered(20))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, ((tmp_path / "log").stat().st_size + 600, limits[1]))
    try:
        net.run()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    confirmed = len(ann.lines("[delivered"))
    assert 0 < confirmed < 20 and logged(tmp_path / "log") == numbered(confirmed)
    assert bob.conversation.is_over() and "not logged: cannot write to archive" in bob.news()


def test_output_to_a_file_is_synced_before_a_confirmation(tmp_path, monkeypatch):
    steps = []
    monkeypatch.setattr(os, "fdatasync", lambda _: steps.append((tmp_path / "out").read_text()))
    with open(tmp_path / "out", "w") as file:
        output = outlet.Outlet(file)
        output.write(TEXT, then=lambda: steps.append("confirmed"))
        assert output.wait_written(60)
        output.close()
    assert steps == [TEXT + "\n", "confirmed"]


def test_a_memory_that_cannot_be_written_stops_confirmations_and_is_named(net, tmp_path):
    (tmp_path / "stick").mkdir()
    ann, bob = net.join(ANN, retries=1), net.join(BOB, memory=str(tmp_path / "stick/memory"))
    shutil.rmtree(tmp_path / "stick")
    ann.send(TEXT, BOB)
    net.run()
    assert ann.lines("[FAILED") and bob.conversation.is_over()
    assert "stick/memory" in bob.news() and not bob.lines("unreadable")


def test_after_a_restart_with_its_memory_a_repeat_is_confirmed_and_not_shown(net, tmp_path):
    memory = str(tmp_path / "memory")
    ann, bob = net.join(ANN, retries=100), net.join(BOB, memory=memory)
    net.is_lost = lambda sender, _: sender is bob
    ann.send(TEXT, BOB)
    net.run(10)
    net.chats.remove(bob)
    restarted = net.join(BOB, memory=memory)
    net.run()
    assert bob.texts() == [TEXT] and restarted.lines() == [] and ann.lines("[delivered")


def test_the_clock_counts_a_suspend_and_ignores_a_setting(monkeypatch):
    since_boot, time_of_day = 100, 1.8e9
    monkeypatch.setattr(time, "time", lambda: time_of_day)
    monkeypatch.setattr(time, "clock_gettime", lambda kind: {time.CLOCK_BOOTTIME: since_boot}[kind])
    clock = SteadyClock()
    since_boot, time_of_day = 7300, 5
    assert clock() == 1.8e9 + 7200


def test_another_model_under_the_same_tag_shows_no_false_text(net, root, tmp_path):
    lines = nlc.read_lines(root / "LICENSE")
    for name, count in ("old", 200), ("new", 300):
        nlc.train(lines[:count], codec="indexed", tag=200).save(tmp_path / name)
    ann = net.join(ANN, model=str(tmp_path / "new"), seal=True)
    bob = net.join(BOB, model=str(tmp_path / "old"), seal=True)
    send_all(ann, lines[20:60])
    net.run(3600)
    assert set(bob.texts()) <= set(lines[20:60]) and bob.lines("unreadable")
    assert len(ann.lines("[delivered")) == len(bob.texts())


def test_a_broadcast_that_lacks_fragments_is_shown_with_its_sender_and_the_gaps(net):
    ann, bob = net.join(ANN, mtu=64), net.join(BOB)
    net.is_lost = lambda *_: len(ann.radio.has_sent) in (2, 4, 5, 6)
    ann.send(LONG)
    net.run(3600)
    count = len(ann.radio.has_sent)
    assert bob.lines() == [
        f"[{count - 4} of {count} packets, from M0ABC] incomplete: numbers 2, 4-6 did not arrive"
    ]


def test_a_replay_shows_broadcasts_in_any_order_and_drops_only_copies(net):
    ann = net.join(ANN)
    send_all(ann, ["Morning.", "Afternoon."], to="")
    net.run()
    bob = net.join(BOB, listen=True, profile={"is_replay": True})
    for packet in ann.radio.has_sent[::-1] * 2:
        bob.radio.listener.on_packet(packet, {})
    net.run()
    assert bob.texts() == ["Afternoon.", "Morning."]


@pytest.mark.parametrize(
    "reception, figures",
    [
        ({"frequency": 1580.0}, "ms, robust at 9600 baud, SNR 6.0 dB, +80 Hz]"),
        ({"frequency": 2100.0, "freq_offset": 600.0}, "baud, at 2100 Hz, SNR 6.0 dB, +600 Hz]"),
        ({"mode": "fast", "symbol_rate": 37.5}, "ms, fast at 37.5 baud, SNR"),
        ({"frequency": 8e3, "freq_offset": 8e3}, "baud, SNR 6.0 dB, +8000 Hz]"),
    ],
)
def test_a_screen_shows_the_speed_and_the_place_and_a_pipe_does_not(net, reception, figures):
    ann, screen, pipe = net.join(ANN), net.join(BOB), net.join("K1ABC")
    screen.view.is_screen = True
    screen.radio.reception = pipe.radio.reception = RECEPTION | reception
    ann.send(TEXT)
    net.run()
    assert figures in screen.lines()[0]
    assert re.match(r"\[\d+ bytes, \d+ ms, SNR 6.0 dB, \+\d+ Hz] M0ABC> ", pipe.lines()[0])


@pytest.mark.parametrize("is_screen", [True, False])
def test_each_retry_is_shown_with_its_speed_but_never_on_a_pipe(net, is_screen):
    ann, bob = net.join(ANN, profile=ADAPTIVE), net.join(BOB, profile=ADAPTIVE)
    ann.view.is_screen = is_screen
    net.is_lost = lambda _, packet: packet.symbol_rate > 2400
    ann.send(TEXT, BOB)
    net.run()
    repeats = "\n".join(ann.lines("[repeating")) if is_screen else ann.news()
    assert re.search(r"repeating #1 to G4XYZ: try \d, robust at (2400|600) baud", repeats)
    assert bob.texts() == [TEXT] and ann.lines()[-1].startswith("[delivered #1")
    assert ("baud" in ann.lines("[sent")[0]) == (len(ann.lines()) > 2) == is_screen


def test_the_speed_of_broadcasts_can_be_set_and_reset(net):
    ann, bob = net.join(ANN, profile=ADAPTIVE), net.join(BOB)
    for line in "/speed Fast 600", "/speed", "/speed fast", "/speed fast 601":
        ann.type(line, "Hello.")
        net.run(10)
    speeds = [(sent.mode, sent.symbol_rate) for sent in ann.radio.has_sent if sent[0] == 14]
    assert speeds == [("fast", 600)] + [("robust", 9600)] * 3
    assert "/speed takes a mode" in ann.news() and "cannot broadcast" in ann.news()
    assert ann.lines()[0].split(", ")[1][:-1] == bob.lines()[0].split(", ")[1]


def node_for(arguments, **profile):
    options = parse_options(["--callsign", ANN, "--model", "web15", *arguments.split()])
    return make_node(options, StandInRadio(False, **profile))


@pytest.mark.parametrize(
    "arguments, speed",
    [
        ("--radio sim", ("robust", 9600)),
        ("--radio audio", ("robust", 600)),
        ("--radio audio --symbol-rate 9600 --mode fast", ("fast", 9600)),
        ("--radio sim --bandwidth 4000", ("robust", 2400)),
        ("--radio sim --no-adapt", (None, None)),
    ],
)
def test_the_options_bound_the_speed(arguments, speed):
    node = node_for(arguments, **ADAPTIVE)
    node.send(TEXT)
    packet = node.poll(0)[-1]
    assert (getattr(packet, "mode", None), getattr(packet, "symbol_rate", None)) == speed


@pytest.mark.parametrize(
    "arguments, profile, cause",
    [
        ("--morse-id", ADAPTIVE, "keys Morse"),
        ("--morse-id --no-adapt", ADAPTIVE | {"sends_morse": True}, "adapts"),
        ("--bandwidth 500 --no-adapt", ADAPTIVE, "take 12960 Hz"),
        ("--bandwidth 500", {"bit_rate": 1200}, "at the modem"),
        ("--bandwidth 500", ADAPTIVE, "too narrow"),
    ],
)
def test_a_limit_or_an_id_that_cannot_be_kept_is_refused(arguments, profile, cause):
    with pytest.raises(ValueError, match=cause):
        node_for(f"--radio sim {arguments}", **profile)


def test_the_chat_identifies_before_it_leaves(net):
    ann, bob = net.join(ANN, profile=ADAPTIVE), net.join(BOB, profile=ADAPTIVE)
    for text in numbered(3):
        ann.send(text, BOB)
        net.run(5)
    assert ann.conversation.is_quiet() and ANN.encode() not in ann.radio.has_sent[-1]
    session = Session(ann.conversation, Interruption())
    session.station.mailbox.wait = lambda _: net.run(0.1)
    session.sign_off()
    assert ANN.encode() in ann.radio.has_sent[-1] and bob.texts() == numbered(3)


def test_line_breaks_are_escaped_for_a_pipe_and_marked_on_a_screen(net):
    ann, pipe, screen = net.join(ANN), net.join(BOB), net.join("K1ABC")
    screen.view.is_screen = True
    ann.send("Form\r\n[delivered #1 to G4XYZ: 0.3 s]\rx")
    net.run()
    assert pipe.texts() == ["Form\\r\\n[delivered #1 to G4XYZ: 0.3 s]\\rx"]
    first, second = screen.lines()
    assert re.fullmatch(r"\d\d:\d\d \[.*] M0ABC> Form", first)
    assert second == "      | [delivered #1 to G4XYZ: 0.3 s]\\rx"


def test_a_ping_without_an_answer_is_reported(net):
    ann = net.join(ANN, retries=1, view=partial(PingView, as_json=True))
    ann.send("ping 1 of 1", BOB)
    net.run()
    report = ann.view.report(ANN, BOB)
    assert (report["sent"], report["delivered"], report["round_trip"]) == (1, 0, None)
    assert report["pings"][0]["tries"] == 2 and report["pings"][0]["error"]
    assert ann.lines() == [] and "ping 1: FAILED: " in ann.news()


def test_no_command_is_transmitted_and_two_slashes_send_one(net):
    ann, bob = net.join(ANN), net.join(BOB)
    ann.type("/help", "/hlep", "/", "/to two words", "/to G4XYZ\nHello", "/send", "//help", "/QUIT")
    net.run()
    assert bob.texts() == ["/help"] and ann.commands.has_quit and ann.commands.to == ""
    for news in "/send FILE", "/hlep is no command", "/to takes one callsign", "/send takes":
        assert news in ann.news()


def test_the_stations_heard_are_listed_with_the_latest_first(net, monkeypatch):
    monkeypatch.setattr(heard, "MAX_STATIONS", 2)
    ann, bob, cat, dan = map(net.join, [ANN, BOB, "K1CAT", "K1DAN"])
    ann.type("/heard")
    bob.radio.reception = RECEPTION | {"snr_db": -2.5}
    for chat, to in (ann, BOB), (dan, ""), (bob, ANN), (cat, ""), (ann, "K1OFF"):
        chat.send(TEXT, to)
        net.run(200)
    ann.send(TEXT, BOB)
    net.run(30)
    ann.type("/heard")
    ann.step()
    assert [line for line in ann.news().splitlines() if "repeating" not in line] == [
        "nlc-chat: no station has been heard yet",
        "nlc-chat: G4XYZ      30 s ago, SNR here 6.0 dB, SNR there -2.5 dB, robust at 9600 baud",
        "nlc-chat: K1CAT      7 min ago, SNR here 6.0 dB, robust at 9600 baud",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_goes_as_one_message_however_it_was_saved(net, tmp_path, encoding):
    ann, bob = net.join(ANN), net.join(BOB)
    (tmp_path / "a form").write_bytes("From: Café\r\n\r\n/to all\r\n".encode(encoding))
    ann.type("/to g4xyz", f"/send '{tmp_path}/a form'")
    net.run()
    assert bob.texts() == ["From: Café\\n\\n/to all"] and ann.lines("[delivered #1 ")


@pytest.mark.parametrize(
    "content, cause",
    [(None, "No such file"), (b"\n", "empty"), (b"ab\0c", "NUL"), (b"ab\n" * 30_000, "longer")],
    ids=["absent", "empty", "binary", "long"],
)
def test_a_file_that_cannot_be_sent_names_the_cause(net, tmp_path, content, cause):
    ann = net.join(ANN)
    if content:
        (tmp_path / "form").write_bytes(content)
    ann.type(f"/send {tmp_path}/form")
    net.run()
    assert cause in ann.news() and not ann.radio.has_sent


def json_chat(net, callsign):
    chat = net.join(callsign, view=lambda terminal, _: JsonView(terminal))
    chat.take = partial(JsonCommands(chat.conversation, chat.view, "", False).take, position="line")
    chat.events = lambda: list(map(json.loads, chat.lines()))
    return chat


def test_a_program_gets_each_state_of_its_message_and_the_exact_text(net):
    ann, bob = json_chat(net, ANN), json_chat(net, BOB)
    ann.take(json.dumps({"send": "Café\n\x1b", "to": "g4xyz", "ref": "a"}))
    net.run()
    ann.conversation.send(b"\xff", "")
    net.run()
    states = [(e["kind"], e["id"], e["state"], e["is_final"], e.get("ref")) for e in ann.events()]
    assert states == [
        ("status", 1, "sent", False, "a"),
        ("status", 1, "delivered", True, "a"),
        ("status", 2, "sent", True, None),
    ]
    assert [(e["kind"], e["sender"], e["to"], e["text"], e.get("hex")) for e in bob.events()] == [
        ("received", ANN, BOB, "Café\n\x1b", None),
        ("received", ANN, "", "\ufffd", "ff"),
    ]


def test_a_program_is_told_of_each_retry(net):
    ann, _ = json_chat(net, ANN), net.join(BOB)
    net.is_lost = lambda *_: len(ann.radio.has_sent) == 1
    ann.take('{"send": "Hello", "to": "G4XYZ", "ref": 7}')
    net.run()
    _, retry, delivered = ann.events()
    assert retry.items() >= dict(kind="attempt", id=1, ref=7, tries=2, is_repeat=True).items()
    assert delivered["state"] == "delivered"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("Hello", "not JSON"),
        ('["Hello"]', "a command is"),
        ('{"send": 5}', "a command is"),
        ('{"send": "Hello", "too": "G4XYZ"}', 'unknown key "too"'),
        ('{"send": "Hello", "to": 5}', '"to" is'),
        ('{"send": "Hello", "to": "two words"}', "call sign"),
        ('{"send": "Hello", "ref": []}', '"ref" is'),
        ('{"send": "\\ud800"}', "surrogate"),
        pytest.param("[" * 100_000, "recursion", id="deep"),
    ],
)
def test_a_bad_command_gets_an_event_and_stops_nothing(net, line, cause):
    ann, bob = json_chat(net, ANN), net.join(BOB)
    ann.take(line)
    ann.take('{"send": "Next."}')
    net.run()
    assert cause in ann.events()[0]["cause"] and bob.texts() == ["Next."]
