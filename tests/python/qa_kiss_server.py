"""The KISS server, and the datagrams that carry its frames."""

import queue
import random
import signal
from contextlib import ExitStack, suppress

import nlc
import pytest
from chat_helpers import Chat, free_port_pair
from gnuradio import gr
from gnuradio import nlc as blocks
from kiss_clients import RawClient, exchange_beside_a_chat
from kiss_helpers import PATIENCE, Processes, kiss
from nlc_core.kiss import server
from simulated_chats import Net

ANN, BOB = "M0ABC", "G4XYZ"
ACKMODE = 12
EVERY_BYTE = bytes(range(256))


class Served(ExitStack):
    """A server whose frames wait for the test."""

    def __init__(self):
        super().__init__()
        self.frames, self.news = queue.Queue(), queue.Queue()
        self.server = server.KissServer(0, lambda *given: self.frames.put(given), self.news.put)
        self.server.start()
        self.callback(self.server.stop)

    def connect(self):
        return self.enter_context(RawClient(self.server.port))

    def join(self):
        """A client that the server has taken."""
        client = self.connect()
        client.sendall(kiss(b"Hello"))
        assert self.carry() == b"Hello"
        return client

    def next_frame(self):
        return self.frames.get(timeout=PATIENCE)

    def carry(self, failure=None):
        frame, done = self.next_frame()
        done(failure)
        return frame

    def next_news(self):
        return self.news.get(timeout=PATIENCE)


@pytest.fixture
def served():
    with Served() as started:
        yield started


@pytest.fixture
def net():
    with Net() as chats:
        yield chats


def test_frames_pass_exactly_and_every_client_hears(served):
    assert served.server.host == "127.0.0.1"
    first, second = served.join(), served.join()
    timing = kiss(b"\x1e", command=1) + kiss(b"", 15, 15)
    for byte in timing + kiss(EVERY_BYTE):
        first.sendall(bytes([byte]))
    assert served.carry() == EVERY_BYTE
    served.server.hand_out(EVERY_BYTE)
    for client in first, second:
        client.expect(kiss(EVERY_BYTE))
    assert served.news.empty()


def test_ackmode_answers_only_once_a_frame_has_left_and_only_its_sender(served):
    sender, other = served.join(), served.join()
    sender.sendall(kiss(b"\0\1lost", command=ACKMODE) + kiss(b"\xc0\2sent", command=ACKMODE))
    assert served.carry("the amplifier is too hot") == b"lost"
    assert served.next_news().endswith("was not sent: the amplifier is too hot")
    frame, done = served.next_frame()
    served.server.hand_out(b"before")
    sender.expect(kiss(b"before"))
    done(None)
    sender.expect(kiss(b"\xc0\2", command=ACKMODE))
    served.server.hand_out(b"after")
    other.expect(kiss(b"before") + kiss(b"after"))
    assert frame == b"sent"


def test_a_client_that_floods_waits_and_holds_up_no_other(served):
    flooder, other = served.join(), served.join()
    flooder.setblocking(False)
    with pytest.raises(BlockingIOError):
        for _ in range(100_000):
            flooder.sendall(kiss(bytes(500)))
    assert served.next_frame()[0] == bytes(500)
    other.sendall(kiss(b"mine"))
    assert served.carry() == b"mine" and served.frames.empty()


def test_the_frames_of_a_client_that_has_left_are_still_sent(served):
    frames = [bytes([number]) * 500 for number in range(20)]
    with served.join() as client:
        client.sendall(b"".join(map(kiss, frames)))
    for frame in frames:
        served.server.hand_out(b"for nobody")
        assert served.carry() == frame


def test_a_client_that_does_not_read_loses_frames_and_others_do_not(served, monkeypatch):
    monkeypatch.setattr(server, "MAX_UNREAD_FRAMES", 4)
    served.join()
    reader = served.join()
    while served.news.empty():
        served.server.hand_out(bytes(4000))
        reader.expect(kiss(bytes(4000)))
    assert "does not read" in served.next_news()


@pytest.mark.parametrize(
    "sent, cause",
    [(kiss(b"abc", port=1), "for port 1"), (kiss(bytes(20_000)), "too long")],
    ids=["port", "long"],
)
def test_a_frame_that_cannot_be_sent_is_told_of_and_the_next_goes(served, sent, cause):
    served.connect().sendall(sent + kiss(b"next"))
    assert served.carry() == b"next" and cause in served.next_news()


def test_a_web_page_cannot_key_the_transmitter(served):
    browser = served.connect()
    browser.sendall(b"POST / HTTP/1.1\r\nContent-Length: 6\r\n\r\n" + kiss(b"abc"))
    assert "web request" in served.next_news()
    assert browser.recv(1) == b"" and served.frames.empty()


def test_the_number_of_clients_is_bounded(served):
    for _ in range(server.MAX_CLIENTS):
        served.join()
    assert served.connect().recv(1) == b"" and "refuses another" in served.next_news()


def test_a_stop_drops_a_frame_in_flight_and_the_port_serves_again(served):
    client = served.connect()
    client.sendall(kiss(b"abc"))
    _, done = served.next_frame()
    served.server.stop()
    done(None)
    assert client.recv(1) == b""
    served.server.start()
    served.join()


def test_a_wrong_address_names_the_cause(served):
    for address in "", "many", "127.0.0.1:70000":
        with pytest.raises(ValueError, match="PORT or HOST:PORT"):
            server.KissServer(address, print)
    with pytest.raises(OSError, match="cannot serve KISS at .*: Address already in use$"):
        server.KissServer(served.server.port, print)


def test_the_golden_datagrams_are_written_and_read_as_they_were(root):
    rows = (root / "tests/golden/datagrams.tsv").read_text().splitlines()
    assert len(rows) == 3
    for content, packet in (map(bytes.fromhex, row.split()) for row in rows):
        node = nlc.PacketNode(ANN, model="web15")
        node.hear(packet, 0)
        node.hear(packet[:2], 0)
        datagram, empty = node.events()
        assert datagram == nlc.Datagram(data=content) and empty.kind == "unreadable"
        node.send_datagram(content)
        assert node.poll(0) == [packet]


@pytest.mark.parametrize("seal", [False, True])
def test_a_foreign_frame_is_never_shown_as_text_nor_ours_handed_out(net, seal):
    ann, bob = net.join(ANN, seal=seal), net.join(BOB, seal=seal)
    heard, outcomes = [], []
    bob.conversation.datagrams.hand_out = heard.append
    ann.send("For you.", BOB)
    net.run()
    frames = [nlc.encode("A frame.", "web15"), *ann.radio.has_sent, b"\x0e", EVERY_BYTE * 15]
    for frame in frames:
        ann.conversation.datagrams.transmit(frame, outcomes.append)
    ann.send("For all.")
    net.run()
    assert heard == frames and outcomes == [None] * len(frames)
    assert len(bob.lines()) == 2 and bob.texts() == ["For you.", "For all."]
    assert len(ann.lines("[sent")) == 2


@pytest.mark.parametrize(
    "settings, frame, cause",
    [
        ({}, b"", "empty"),
        ({"profile": {"mtu": 256}}, bytes(255), "at most 256"),
        ({"listen": True}, b"abc", "does not transmit"),
        ({"duty_cycle": 0.01, "duty_window": 100}, bytes(4000), "duty cycle"),
        ({}, b"abc", "too hot"),
    ],
    ids=["empty", "long", "listening", "duty cycle", "refused"],
)
def test_a_datagram_that_cannot_go_names_the_cause(net, settings, frame, cause):
    ann, outcomes = net.join(ANN, **settings), []
    ann.radio.refusal = "the amplifier is too hot"
    ann.conversation.datagrams.transmit(frame, outcomes.append)
    net.run()
    assert len(outcomes) == 1 and cause in outcomes[0] and ann.conversation.is_quiet()


@pytest.mark.parametrize("mode", nlc.mode_names())
def test_a_long_datagram_goes_in_any_mode_or_fails_alone(net, mode):
    speeds = (("robust", 9600), (mode, 9600))
    ann, outcomes = net.join(ANN, profile={"speeds": speeds, "longest_transmission": 5}), []
    with suppress(nlc.InputError):
        ann.conversation.node.set_broadcast_speed(mode, 9600)
    for size in 564, 4094, 20:
        ann.conversation.datagrams.transmit(bytes(size), outcomes.append)
    net.run()
    sent = [packet for packet in ann.radio.has_sent if packet.startswith(b"\x0e\x20")]
    assert outcomes[0] is outcomes[2] is None and len(sent) == outcomes.count(None)
    assert all(nlc.airtime(len(packet), packet.mode, 9600) <= 5 for packet in sent)


@pytest.mark.parametrize("mode", nlc.mode_names())
def test_a_datagram_that_the_radios_one_mode_cannot_carry_fails(net, mode):
    ann, outcomes = net.join(ANN, profile={"mode": mode}, mtu=32), []
    ann.conversation.datagrams.transmit(bytes(4094), outcomes.append)
    net.run()
    assert len(outcomes) == 1 and (outcomes[0] is None) == bool(ann.radio.has_sent)


def test_datagrams_wait_for_a_clear_channel_and_keep_to_the_duty_cycle(net):
    ann = net.join(ANN, duty_cycle=0.1, duty_window=100, profile={"carrier_sense": True})
    ann.radio.listener.on_busy(True, {})
    for _ in range(100):
        ann.conversation.datagrams.transmit(bytes(500), lambda _: None)
    net.run(20)
    assert not ann.radio.has_sent
    ann.radio.listener.on_busy(False, {})
    net.run(100)
    assert 5 < len(ann.radio.has_sent) * nlc.symbol_count(502, "robust") / 9600 <= 10


def test_a_client_that_never_pauses_does_not_starve_the_stations_own_messages(net):
    ann, bob = (net.join(call, profile={"carrier_sense": True}) for call in (ANN, BOB))

    def send_another(_=None):
        ann.conversation.datagrams.transmit(bytes(200), send_another)

    send_another()
    net.run(5)
    ann.send("For you.", BOB)
    bob.send("And you.", ANN)
    net.run(60)
    assert ann.lines("[delivered") and bob.lines("[delivered") and len(ann.radio.has_sent) > 50


@pytest.mark.needs("kissutil")
def test_kiss_programs_exchange_frames_while_two_chats_talk(tmp_path):
    options = "--radio", "sim", "--port", free_port_pair(), "--kiss-server", 0, "--callsign"
    with Processes(tmp_path) as processes:
        ann = Chat(processes, *options, ANN, "--to", BOB, is_ready=None)
        bob = Chat(processes, *options, BOB, is_ready=None)
        exchange_beside_a_chat(processes, ann, bob)
        for chat in ann, bob:
            chat.process.send_signal(signal.SIGINT)
            assert chat.leave()[:2] == (0, [])


def test_the_block_carries_frames_between_two_stations():
    flowgraph, news = gr.top_block(), queue.Queue()
    stations = [blocks.station(call, model="web15") for call in (ANN, BOB)]
    servers = [blocks.kiss_server(0, tell=news.put) for _ in stations]
    for station, other, block in zip(stations, stations[::-1], servers):
        flowgraph.msg_connect(station, "to_radio", other, "from_radio")
        flowgraph.msg_connect(block, "out", station, "send_datagram")
        flowgraph.msg_connect(station, "datagram", block, "in")
    flowgraph.start()
    try:
        with RawClient(servers[0].port) as ann, RawClient(servers[1].port) as bob:
            ann.sendall(kiss(b"a1", command=ACKMODE))
            assert "empty" in news.get(timeout=PATIENCE)
            frame = random.Random(1).randbytes(564)
            for sender, listener in (bob, ann), (ann, bob):
                sender.sendall(kiss(b"id" + frame, command=ACKMODE))
                sender.expect(kiss(b"id", command=ACKMODE))
                listener.expect(kiss(frame))
    finally:
        flowgraph.stop()
        flowgraph.wait()
