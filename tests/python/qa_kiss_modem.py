"""The block kiss_modem, with a mock modem on loopback or on a pseudo-terminal."""

import os
import pty
import random
import termios
import tty
from contextlib import closing
from types import SimpleNamespace

import pmt
import pytest
from gnuradio import blocks, gr, nlc
from kiss_helpers import PATIENCE, MockModem, ax25, kiss
from link_helpers import post, stored
from nlc_core.kiss import copies, framing
from nlc_core.kiss import radio as modem_module
from nlc_core.kiss.ax25 import Frame

EVERY_BYTE = bytes(range(256))
LAST = b"the last"


@pytest.fixture
def modem():
    with closing(MockModem()) as mock:
        yield mock


@pytest.fixture
def attach(monkeypatch):
    monkeypatch.setattr(modem_module, "RECONNECT_SECONDS", 0.02)
    flowgraph = gr.top_block()

    def attach_block(address, callsign="M0ABC-7", **settings):
        news, heard, refused = [], blocks.message_debug(), blocks.message_debug()
        block = nlc.kiss_modem(callsign, address, tell=news.append, **settings)
        flowgraph.msg_connect(block, "out", heard, "store")
        flowgraph.msg_connect(block, "error", refused, "store")
        flowgraph.start()
        return SimpleNamespace(
            block=block, news=news, heard=heard, refused=refused, flowgraph=flowgraph
        )

    yield attach_block
    flowgraph.stop()
    flowgraph.wait()


@pytest.fixture
def heard_of(attach, modem, wait_until):
    """What the block gives for a stream of bytes."""

    def heard(*pieces):
        link = attach(modem.address)
        modem.hear(*pieces, kiss(ax25(LAST)))
        wait_until(lambda: any(payload == LAST for payload, _ in stored(link.heard)))
        return stored(link.heard)[:-1]

    return heard


def test_a_packet_leaves_as_the_bytes_that_version_1_0_sent(attach, modem):
    post(attach(modem.address, "m0abc-7").block, [b"\x01\xc0\xdb"])
    modem.expect(bytes.fromhex("c0 00 9c9886404040e0 9a60828486406f 03f0 01dbdcdbdd c0"))


def test_it_sends_on_the_chosen_port(attach, modem):
    post(attach(modem.address, kiss_port=12).block, [EVERY_BYTE])
    modem.expect(kiss(ax25(EVERY_BYTE, "M0ABC-7"), port=12))


def test_every_port_is_heard_and_the_source_is_named(heard_of):
    heard = heard_of(*(kiss(ax25(EVERY_BYTE, "G4XYZ-15"), port) for port in range(16)))
    assert heard == [(EVERY_BYTE, {"from": "G4XYZ-15", "kiss_port": port}) for port in range(16)]


def test_a_ui_frame_with_the_poll_bit_is_heard(heard_of):
    assert [payload for payload, _ in heard_of(kiss(ax25(b"hi", control=0x13)))] == [b"hi"]


def test_other_traffic_and_noise_are_passed_over(heard_of):
    foreign = [
        ax25(b"hi", to="APRS"),
        ax25(b"hi", to="NLC-1"),
        ax25(b"hi", control=0x00),
        ax25(b"hi", protocol=0xCC),
        ax25(b"hi", via=["WIDE1"] * 9),
        ax25(bytes(framing.MAX_ESCAPED_BYTES)),
        *(ax25(b"")[:length] for length in range(17)),
    ]
    command, noise = kiss(ax25(b"hi"), command=6), random.Random(1).randbytes(100_000)
    assert heard_of(*map(kiss, foreign), command, noise) == []


def test_a_frame_is_found_however_the_stream_is_cut():
    unwrapper, stream = framing.Unwrapper(), kiss(EVERY_BYTE, port=12) * 2
    found = [frame for byte in stream for frame in unwrapper.feed(bytes([byte]))]
    assert found == [(12, framing.DATA_COMMAND, EVERY_BYTE)] * 2


def test_a_stream_without_frame_ends_is_not_hoarded():
    dropped = []
    unwrapper = framing.Unwrapper(on_too_long=lambda: dropped.append(True))
    for _ in range(100):
        assert not list(unwrapper.feed(bytes(4096)))
    assert len(unwrapper.unfinished) <= framing.MAX_ESCAPED_BYTES + 1
    assert list(unwrapper.feed(kiss(b"next", command=6))) == [(0, 6, b"next")] and dropped == [True]


DIRECT, BY_A, BY_B = ["A", "B"], ["A*", "B"], ["A*", "B*"]


@pytest.mark.parametrize(
    "paths, transmissions",
    [
        ([[], ["WIDE1*"]], 1),
        ([DIRECT, BY_A, BY_B], 1),
        ([BY_A, BY_B], 1),
        ([[], []], 2),
        ([DIRECT, BY_A, DIRECT, BY_A], 2),
        ([DIRECT, DIRECT, BY_A, BY_A], 2),
        ([BY_A, BY_A], 2),
        ([BY_A, DIRECT], 2),
    ],
)
def test_each_transmission_is_heard_once_by_however_many_routes(heard_of, paths, transmissions):
    assert len(heard_of(*(kiss(ax25(b"ok", via=path)) for path in paths))) == transmissions


def test_a_digipeated_frame_is_no_copy_of_another_stations_or_of_an_old_one():
    heard = copies.CopyFilter()
    assert heard.is_new(Frame("N1CALL", (), b"ok"), 0)
    assert heard.is_new(Frame("N2CALL", ("A",), b"ok"), 1)
    assert heard.is_new(Frame("N1CALL", ("A",), b"no"), 1)
    assert heard.is_new(Frame("N1CALL", ("A",), b"ok"), copies.COPY_SECONDS + 1)


def test_only_so_many_sources_become_symbols(attach, modem, monkeypatch, wait_until):
    monkeypatch.setattr(nlc.kiss, "MAX_SYMBOLS", 2)
    link, sources = attach(modem.address), ["\x1b[2J", "N1CALL", "N2CALL", "N3CALL", "N1CALL"]
    modem.hear(*(kiss(ax25(b"hi", source)) for source in sources))
    wait_until(lambda: link.heard.num_messages() == len(sources))
    names = [metadata["from"] for _, metadata in stored(link.heard)]
    assert [isinstance(name, str) for name in names] == [False, True, True, False, True]
    assert bytes(names[3]) == b"N3CALL"


def test_what_cannot_be_sent_is_refused_and_the_next_goes(attach, modem, wait_until):
    link = attach(modem.address)
    post(link.block, [bytes(257), b"", pmt.from_long(1), b"next"])
    modem.expect(kiss(ax25(b"next", "M0ABC-7")))
    wait_until(lambda: link.refused.num_messages() == 3)
    assert "1 to 256 bytes" in stored(link.refused)[0][1]["error"]


def test_a_listener_needs_no_call_sign_and_sends_nothing(attach, modem, wait_until):
    link = attach(modem.address, "", listen=True)
    post(link.block, [b"hello"])
    wait_until(link.refused.num_messages)
    link.flowgraph.stop()
    link.flowgraph.wait()
    assert modem.connection().recv(1) == b""


def test_it_reconnects_and_sends_what_waited(attach, modem, monkeypatch, wait_until):
    monkeypatch.setattr(modem_module, "PATIENCE_SECONDS", PATIENCE)
    link = attach(modem.address)
    modem.hear(kiss(ax25(b"cut off"))[:-3])
    modem.switch_off()
    wait_until(lambda: link.news)
    post(link.block, [b"waited"])
    assert not link.block.wait_sent(0.1)

    modem.switch_on()
    modem.expect(kiss(ax25(b"waited", "M0ABC-7")))
    assert link.block.wait_sent(PATIENCE)
    modem.hear(kiss(ax25(b"whole")))
    wait_until(link.heard.num_messages)
    assert stored(link.heard)[0][0] == b"whole"
    assert [news.split()[0] for news in link.news] == ["lost", "reconnected"]


def test_packets_are_refused_when_the_modem_stays_away(attach, modem, monkeypatch, wait_until):
    monkeypatch.setattr(modem_module, "PATIENCE_SECONDS", 0.05)
    link = attach(modem.address)
    modem.connection()
    modem.switch_off()
    wait_until(lambda: link.news)
    post(link.block, [b"stale"])
    wait_until(link.refused.num_messages)
    ((payload, metadata),) = stored(link.refused)
    assert payload == b"stale" and "not connected" in metadata["error"]


def test_it_goes_on_after_the_flowgraph_is_restarted(attach, modem):
    link = attach(modem.address)
    post(link.block, [b"before"])
    modem.expect(kiss(ax25(b"before", "M0ABC-7")))
    link.flowgraph.lock()
    link.flowgraph.unlock()
    modem.client.close()
    modem.client = None
    post(link.block, [b"after"])
    modem.expect(kiss(ax25(b"after", "M0ABC-7")))
    assert link.news == []


def test_a_serial_port_gets_its_speed_and_passes_every_byte_to_a_slow_modem(attach, wait_until):
    far_end, port = pty.openpty()
    link = attach(os.ttyname(port), serial_speed=57600)
    assert termios.tcgetattr(port)[4:6] == [termios.B57600] * 2
    os.write(far_end, kiss(ax25(EVERY_BYTE)))
    wait_until(link.heard.num_messages)
    assert stored(link.heard)[0][0] == EVERY_BYTE

    # More than the port holds, so that writes are cut short.
    post(link.block, [EVERY_BYTE] * 400)
    assert not link.block.wait_sent(0.2)
    wanted, sent = kiss(ax25(EVERY_BYTE, "M0ABC-7")) * 400, b""
    while len(sent) < len(wanted):
        sent += os.read(far_end, 4096)
    assert sent == wanted
    os.close(port)
    os.close(far_end)
    wait_until(lambda: link.news)
    assert link.news[0].startswith("lost the modem")


def test_a_frame_that_came_before_the_port_was_opened_is_heard(attach, wait_until):
    far_end, port = pty.openpty()
    tty.setraw(port)
    os.write(far_end, kiss(ax25(b"early")))
    link = attach(os.ttyname(port))
    wait_until(link.heard.num_messages, 30)
    assert stored(link.heard)[0][0] == b"early"
    os.close(port)
    os.close(far_end)


def test_a_serial_port_is_locked_and_keeps_its_own_settings(attach):
    far_end, port = pty.openpty()
    settings = termios.tcgetattr(port)
    settings[2] |= termios.CRTSCTS
    settings[4:6] = [termios.B19200] * 2
    termios.tcsetattr(port, termios.TCSANOW, settings)
    link = attach(os.ttyname(port))
    with pytest.raises(OSError, match="another program has the port open"):
        nlc.kiss_modem("G4XYZ", os.ttyname(port), 1200)
    _, _, control, _, _, speed, _ = termios.tcgetattr(port)
    assert control & termios.CRTSCTS and speed == termios.B19200

    post(link.block, [b"mine"])
    assert link.block.wait_sent(PATIENCE)
    link.flowgraph.stop()
    link.flowgraph.wait()
    nlc.kiss_modem("G4XYZ", os.ttyname(port))
    os.close(port)
    os.close(far_end)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"callsign": "M0ABC/P"}, "1 to 6 letters"),
        ({"callsign": ""}, "1 to 6 letters"),
        ({"modem": "127.0.0.1"}, "HOST:PORT"),
        ({"modem": "/dev/null"}, "not a serial port"),
        ({"modem": "/dev/null", "serial_speed": 9601}, "no speed of 9601"),
        ({"serial_speed": 9600}, "needs a serial port"),
        ({"kiss_port": 16}, "0 to 15"),
        ({"bit_rate": 0}, "bit_rate"),
        ({"turnaround": -1}, "turnaround"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(modem, settings, cause):
    with pytest.raises(ValueError, match=cause):
        nlc.kiss_modem(**{"callsign": "M0ABC", "modem": modem.address} | settings)
