"""Repeats do not pile up in a KISS modem that waits for the channel."""

import time
from contextlib import closing

import nlc
import pytest
from kiss_helpers import PATIENCE, MockModem, Processes, ax25, dire_wolf, kiss
from nlc_core.kiss import modem_queue
from nlc_core.kiss.air_timing import AirTiming
from nlc_core.kiss.busy_channel import BusyChannel
from nlc_core.kiss.radio import KissRadio, is_dire_wolfs
from nlc_core.threaded_radio import NoListener

TIMING = AirTiming(1200, 0.8)
STEP_SECONDS = 0.05
FOREIGN_BYTES = 80
QUERY = kiss(b"TXBUF:", command=6)


class Listener(NoListener):
    def __init__(self):
        self.sent, self.heard = [], []

    def on_sent(self, packet):
        self.sent.append(packet)

    def on_packet(self, packet, _):
        self.heard.append(packet)


@pytest.fixture
def modem():
    with closing(MockModem()) as mock:
        yield mock


@pytest.fixture
def start():
    radios = []

    def start_radio(address, **settings):
        radios.append(KissRadio("M0ABC", address, **settings))
        radios[-1].start(Listener())
        return radios[-1]

    yield start_radio
    for radio in radios:
        radio.stop()


def station_on_a_channel_that_is_busy_for(seconds):
    """The most frames that were in Dire Wolf's queue at once, and when each status came."""
    now, held, most, states = 0, [], 0, []

    def finish(packets, failure):
        for packet in packets:
            node.refused(packet, failure, now) if failure else node.sent(packet, now)

    with closing(MockModem()) as modem:
        node = nlc.PacketNode("M0ABC", radio=KissRadio("M0ABC", modem.address), seed=1)
    queue = modem_queue.ModemQueue(TIMING, finish)
    node.send("Are you there?", to="G4XYZ")
    while not any(state == "sent" for state, _ in states):
        now += STEP_SECONDS
        for packet in node.poll(now):
            held.append(now)
            queue.add(packet, now)
        held = [since for since in held if now < seconds and now - since < 60]
        most = max(most, len(held))
        if queue.poll(now):
            queue.take_answer(b"TXBUF:%d" % (40 * len(held)), now)
        states += [(event.state, now) for event in node.events() if event.kind == "status"]
    return most, states


# After a minute a copy is dropped, and the next one comes after a backoff.
@pytest.mark.parametrize("seconds, latest", [(0, 2), (45, 47), (200, 240)])
def test_a_message_is_neither_repeated_nor_called_sent_while_dire_wolf_holds_it(seconds, latest):
    most, ((_, sent_at),) = station_on_a_channel_that_is_busy_for(seconds)
    assert most <= 1 and seconds + TIMING.airtime(0) < sent_at < latest


def test_an_answer_is_not_taken_for_a_packet_that_came_after_the_question():
    finished = []
    queue = modem_queue.ModemQueue(TIMING, lambda packets, _: finished.extend(packets))
    queue.add(b"first", 0)
    assert queue.poll(0)
    queue.add(b"second", 0.01)
    queue.take_answer(b"TXBUF:0", 0.02)
    queue.take_answer(b"TXBUF:0", 0.03)
    assert queue.poll(2) and finished == [b"first"]


def heard_back_to_back(channel, since, count, gap=0.4):
    for number in range(1, count + 1):
        now = since + number * (gap + TIMING.airtime(FOREIGN_BYTES))
        channel.note_heard(FOREIGN_BYTES, now)
    return now


def test_a_copy_counts_as_held_only_while_the_modem_has_had_no_gap():
    channel = BusyChannel(TIMING)
    channel.note_given(b"ours", 0)
    assert not channel.still_holds(b"ours", 0.1)
    now = heard_back_to_back(channel, 0, 30)
    assert channel.still_holds(b"ours", now + 1) and not channel.still_holds(b"other", now)
    assert not channel.still_holds(b"ours", now + 4)
    now = heard_back_to_back(channel, now, 1, gap=1.2)
    assert not channel.still_holds(b"ours", now)


def test_a_copy_counts_as_held_for_a_minute_at_most():
    channel = BusyChannel(TIMING)
    channel.note_given(b"ours", 0)
    assert not channel.still_holds(b"ours", heard_back_to_back(channel, 0, 60))


def test_a_repeat_waits_while_a_plain_modem_hears_others(start, modem, monkeypatch, wait_until):
    # So slow a modem is never quiet for long enough.
    radio, frame = start(modem.address, bit_rate=1), kiss(ax25(b"ours", "M0ABC"))
    radio.send(b"ours")
    modem.expect(frame)
    modem.hear(kiss(ax25(b"a beacon", to="APRS")), kiss(ax25(b"heard")))
    wait_until(lambda: radio.listener.heard)
    radio.send(b"ours")
    time.sleep(0.1)
    assert radio.listener.sent == [b"ours"]
    monkeypatch.setattr(BusyChannel, "has_fallen_quiet", lambda *_: True)
    modem.expect(frame)


def test_a_modem_that_does_not_answer_is_asked_once(start, modem, monkeypatch, wait_until):
    monkeypatch.setattr(modem_queue, "ANSWER_SECONDS", 0.05)
    news = []
    radio = start(modem.address, ask_queue=True, tell=news.append)
    radio.send(b"first")
    wait_until(lambda: news)
    radio.send(b"second")
    modem.expect(kiss(ax25(b"first", "M0ABC")) + QUERY + kiss(ax25(b"second", "M0ABC")))
    wait_until(lambda: radio.listener.sent == [b"first", b"second"])
    assert "asked no more" in news[0]


def test_only_dire_wolfs_port_is_asked_by_default():
    modems = ["127.0.0.1:8001", "127.0.0.1:18001", "/dev/serial/by-path/usb-0:8001"]
    assert list(map(is_dire_wolfs, modems)) == [True, False, False]


@pytest.mark.needs("direwolf")
def test_dire_wolf_holds_a_packet_until_a_carrier_ends(start, tmp_path, monkeypatch, wait_until):
    monkeypatch.setattr(modem_queue, "ANSWER_SECONDS", PATIENCE)
    with Processes(tmp_path) as processes:
        other, own = dire_wolf(processes, "G4XYZ"), dire_wolf(processes, "M0ABC", full_duplex=False)
        sender = start(other.port, ask_queue=True, bit_rate=1e5, turnaround=0)
        radio = start(own.port, ask_queue=True, bit_rate=1e5, turnaround=0)
        for packet in b"first", bytes(range(256)):
            sender.send(packet)
        sound = bytearray()
        # The long frame alone lasts two seconds, at 44,100 samples of two bytes.
        wait_until(lambda: sound.extend(other.loudspeaker.read()) or len(sound) > 190_000, PATIENCE)
        # Its time stands still where its sound ends: here, in the middle of the long frame.
        own.microphone.write(sound[:150_000])
        wait_until(lambda: radio.listener.heard, PATIENCE)
        radio.send(b"ours")
        time.sleep(1)
        assert not radio.listener.sent and not own.loudspeaker.read()
        own.microphone.write(bytes(100_000))
        wait_until(lambda: radio.listener.sent and own.loudspeaker.read(), PATIENCE)
