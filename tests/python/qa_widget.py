import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from block_helpers import halt, pdu
from gnuradio import blocks, gr, nlc
from gnuradio.nlc.qt.conversation import MAX_BYTES
from PyQt5 import QtCore, QtGui, QtTest, QtWidgets

MARKUP = "<b>bold</b> &amp; <img src=x>"


@pytest.fixture(scope="module")
def application():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return QtWidgets.QApplication([])


class Chat:
    """A widget as its user and its flowgraph meet it."""

    def __init__(self, block, wait_until):
        self.block, self.panel, self.wait_until = block, block.qwidget(), wait_until
        self.panel.show()

    def post(self, port, text, **metadata):
        content = text.encode() if isinstance(text, str) else text
        self.block._post(pmt.intern(port), pdu(content, **metadata))

    def hear(self, text, sender="M0ABC", **metadata):
        self.post("received", text, **{"from": sender}, **metadata)

    def type(self, text, to=""):
        self.panel.addressee.setText(to)
        self.panel.entry.setText(text)

    def send(self, text, to=""):
        self.type(text, to)
        self.press_enter()

    def press_enter(self):
        QtTest.QTest.keyClick(self.panel.entry, QtCore.Qt.Key_Return)

    def paragraphs(self):
        document = self.panel.transcript.document()
        return [document.findBlockByNumber(number) for number in range(document.blockCount())]

    def entries(self):
        """Each heading without its time, and the text under it."""
        lines = [paragraph.text() for paragraph in self.paragraphs()]
        return [(top.partition("   ")[2], text) for top, text in zip(lines[::2], lines[1::2])]

    def wait(self, condition):
        self.wait_until(lambda: QtWidgets.QApplication.processEvents() or condition(), 60)

    def wait_for(self, words):
        self.wait(lambda: words in self.panel.transcript.toPlainText())

    def wait_for_cost(self, words):
        self.wait(lambda: words in self.panel.cost.text() and self.panel.cost.isEnabled())


@pytest.fixture
def flowgraph(application):
    running = gr.top_block()
    yield running
    halt(running)


@pytest.fixture
def open_chat(flowgraph, wait_until):
    """A widget alone, whose `send` goes to its `store`."""

    def open_one(**settings):
        chat = Chat(nlc.chat_widget(**settings), wait_until)
        chat.store = blocks.message_debug()
        flowgraph.msg_connect(chat.block, "send", chat.store, "store")
        flowgraph.start()
        return chat

    return open_one


@pytest.fixture
def join_stations(flowgraph, wait_until):
    """Stations that all hear each other, each with a widget."""

    def join(*stations):
        chats = [Chat(nlc.chat_widget(station), wait_until) for station in stations]
        for station, chat in zip(stations, chats):
            flowgraph.msg_connect(chat.block, "send", station, "send")
            for port in "received", "status", "attempt", "error":
                flowgraph.msg_connect(station, port, chat.block, port)
            for other in stations:
                if other is not station:
                    flowgraph.msg_connect(station, "to_radio", other, "from_radio")
        flowgraph.start()
        return chats

    return join


def test_received_text_shows_with_its_sender_and_snr_in_any_script(open_chat):
    chat = open_chat()
    texts = ["Всем привет", "明天见。", "مرحبا", "नमस्ते", "Tiếng Việt", "می\u200cروم", "👩\u200d🚒"]
    for text in texts:
        chat.hear(text, to="M0XYZ", snr_db=6.31)
    chat.hear("From a byte vector.", sender=pmt.to_python(pmt.init_u8vector(2, list(b"K1"))))
    chat.block._post(pmt.intern("received"), pmt.intern("A plain frame."))
    chat.wait_for("A plain frame.")
    assert chat.entries() == [
        *(("M0ABC → M0XYZ   SNR 6.3 dB", text) for text in texts),
        ("K1 → all", "From a byte vector."),
        ("No call sign", "A plain frame."),
    ]


@pytest.mark.parametrize(
    "text, shown",
    [
        (MARKUP, MARKUP),
        ("a\n12:00:00   You → all\r", "a\\n12:00:00   You → all\\r"),
        (b"\x1b[2J\x00\xff", "\\x1b[2J\\x00\\xff"),
        ("a\u2029b\u202ec", "a\\xe2\\x80\\xa9b\\xe2\\x80\\xaec"),
        ("a\ufdd0b\ufdd1c\ufffc", "a\\ufdd0b\\ufdd1c\\ufffc"),
        ("a" + "\u0301" * 5 + "\u200d\u0301b", "a" + "\u0301" * 5 + "\u200d\\u0301b"),
    ],
)
def test_markup_and_control_characters_show_as_text(open_chat, text, shown):
    chat = open_chat()
    chat.hear(text)
    chat.hear("The end.")
    chat.wait_for("The end.")
    assert chat.entries() == [("M0ABC → all", shown), ("M0ABC → all", "The end.")]


def test_neither_text_nor_a_sender_can_pass_for_a_heading(open_chat):
    chat = open_chat()
    chat.hear(" " * 300 + "12:00:00   You → M0ABC   ✓✓ delivered", sender="You → A\n<b>")
    chat.wait_for("delivered")
    heading, text = chat.paragraphs()
    assert chat.entries()[0][0] == "'You \\u2192 A\\n<b>' → all"
    assert text.blockFormat().leftMargin() > heading.blockFormat().leftMargin()
    weights = [{part.format.fontWeight() for part in p.textFormats()} for p in (heading, text)]
    assert weights == [{QtGui.QFont.Bold}, {QtGui.QFont.Normal}]


def test_the_speed_and_each_retry_are_shown(open_chat):
    chat = open_chat()
    chat.hear("Any news?", snr_db=3.0, mode="fast", symbol_rate=1200.0)
    chat.wait_for("SNR 3.0 dB, fast at 1200 baud")
    chat.send("Hello", to="M0XYZ")
    chat.wait(lambda: chat.store.num_messages() == 1)
    ours = pmt.to_python(pmt.car(chat.store.get_message(0))) | {"mode": "robust"}
    chat.post("attempt", "Hello", tries=2, symbol_rate=300.0, done=0.0, **ours)
    chat.wait_for("… waiting, try 2, robust at 300 baud\n")
    chat.post("status", "Hello", state="sent", **ours)
    chat.wait_for("✓ sent")
    chat.post("attempt", "Hello", tries=3, symbol_rate=75.0, done=0.4, **ours)
    chat.wait_for("✓ sent, try 3, robust at 75 baud, 40% has arrived")
    chat.post("status", "Hello", state="delivered", tries=3, symbol_rate=75.0, **ours)
    chat.wait_for("delivered")
    assert chat.entries()[1:] == [
        ("You → M0XYZ   ✓✓ delivered, 3 tries, robust at 75 baud", "Hello")
    ]


def test_each_of_two_equal_messages_gets_its_own_mark(open_chat):
    chat = open_chat()
    for _ in range(2):
        chat.send("Hello", to=" m0xyz ")
    chat.wait(lambda: chat.store.num_messages() == 2)
    first, second = (pmt.to_python(pmt.car(chat.store.get_message(i))) for i in range(2))
    assert first["to"] == "M0XYZ" and chat.panel.entry.text() == ""
    chat.post("status", "Hello", state="sent", **second)
    chat.wait_for("sent")
    assert [top for top, _ in chat.entries()] == ["You → M0XYZ   … waiting", "You → M0XYZ   ✓ sent"]
    chat.post("status", "Hello", state="delivered", delay=2.5, tries=2, remote_snr_db=4.0, **second)
    chat.post("status", "Hello", state="failed", error=f"{MARKUP}\n", **first)
    chat.wait_for("failed")
    assert chat.entries() == [
        (f"You → M0XYZ   ✗ failed: {MARKUP}\\n", "Hello"),
        ("You → M0XYZ   ✓✓ delivered in 2.5 s, 2 tries, heard at 4 dB", "Hello"),
    ]


def test_what_another_block_sends_through_the_station_shows_once(open_chat):
    chat = open_chat()
    for state, to in [("sent", ""), ("sent", ""), ("sent", "A"), ("sent", "B"), ("delivered", "B")]:
        chat.post("status", "Beacon", state=state, to=to)
    chat.wait_for("delivered")
    assert [top for top, _ in chat.entries()] == [
        "You → all   ✓ sent",
        "You → all   ✓ sent",
        "You → A   ✓ sent",
        "You → B   ✓✓ delivered",
    ]


def test_a_run_of_one_error_takes_one_entry(open_chat):
    chat = open_chat()
    for _ in range(50):
        chat.post("error", b"\x01", error=MARKUP)
    chat.wait_for("50 times")
    assert chat.entries() == [("Error   50 times", MARKUP)]


def test_a_broadcast_that_lacks_fragments_shows_its_sender_and_the_gaps(open_chat):
    chat = open_chat()
    missing = np.array([1, 4, 5], np.int32)
    chat.post("error", b"", error="incomplete", packets=7, missing=missing, **{"from": "M0ABC"})
    chat.wait_for("did not arrive")
    assert chat.entries() == [
        ("M0ABC → all   ✗ incomplete", "Of 7 packets, numbers 2, 5-6 did not arrive.")
    ]


def test_it_goes_on_after_a_bad_message_and_after_a_feeder_has_ended(open_chat):
    chat = open_chat()
    chat.block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    chat.block._post(pmt.intern("received"), pmt.from_long(7))
    chat.wait_for("must be a byte vector")
    chat.post("status", "Hello", state="lost")
    chat.wait_for("must be sent, delivered or failed")
    chat.hear("Still here.", sender=5, snr_db="high")
    chat.wait_for("Still here.")
    assert chat.entries()[-1] == ("No call sign", "Still here.")


def test_only_the_latest_entries_are_kept(open_chat):
    chat = open_chat(history=5)
    for first, last in (0, 2), (3, 6), (7, 500):
        for number in range(first, last + 1):
            chat.hear(f"({number})")
        chat.wait_for(f"({last})")
        assert [text for _, text in chat.entries()] == [f"({n})" for n in range(last + 1)][-5:]


def test_long_messages_shorten_the_history(open_chat):
    chat = open_chat()
    for number in range(40):
        chat.hear(f"({number})" + " word" * 3000)
    chat.wait_for("(39)")
    assert MAX_BYTES / 2 < sum(len(text) for _, text in chat.entries()) <= MAX_BYTES


def test_the_view_follows_new_text_unless_the_user_has_scrolled_back(open_chat):
    chat = open_chat()
    bar = chat.panel.transcript.verticalScrollBar()
    for number in range(30):
        chat.hear(f"({number})")
    chat.wait_for("(29)")
    chat.wait(lambda: bar.value() == bar.maximum() > 0)
    end = bar.maximum()
    bar.setValue(10)
    chat.hear("More.")
    chat.wait(lambda: bar.maximum() > end)
    assert bar.value() == 10


def test_the_window_lives_while_a_draft_is_measured_and_outdated_ones_are_skipped(open_chat):
    measured, release = [], threading.Event()

    def estimate(text, to):
        measured.append(text)
        assert release.wait(60)
        return SimpleNamespace(packets=2, bytes=9, airtime=1.5)

    slow = SimpleNamespace(estimate=estimate, listening=bool, callsign=str, to=str)
    chat = open_chat(station=slow)
    chat.type("First")
    chat.wait(lambda: measured)
    for draft in "Second", "Third":
        chat.type(draft)
        chat.hear(draft)
        chat.wait_for(draft)
    release.set()
    chat.wait_for_cost("5 bytes of text, 9 on the air in 2 packets, 1.5 s")
    assert measured == [b"First", b"Third"]


def test_a_message_between_stations_costs_what_was_shown_and_is_confirmed(join_stations):
    stations = [nlc.station("M0ABC", "web15", to="M0XYZ"), nlc.station("M0XYZ", "web15")]
    here, there, listener = join_stations(*stations, nlc.station("M0SWL", "web15", listen=True))
    assert here.panel.title() == "M0ABC" and here.panel.entry.isVisible()
    assert listener.panel.title() == "Listening" and not listener.panel.entry.isVisible()
    here.panel.entry.setText(MARKUP)
    cost = stations[0].estimate(MARKUP, "M0XYZ")
    here.wait_for_cost(f"{len(MARKUP)} bytes of text, {cost.bytes} on the air")
    here.press_enter()
    here.wait_for("✓✓ delivered")
    for chat in there, listener:
        chat.wait(lambda: chat.entries() == [("M0ABC → M0XYZ", MARKUP)])


def test_a_message_that_nobody_answers_is_marked_as_failed(join_stations):
    (chat,) = join_stations(nlc.station("M0ABC", "web15", retries=1, ack_timeout=0.05))
    chat.send("Anyone?", to="M0XYZ")
    chat.wait_for("✗ failed: ")
    ((heading, text),) = chat.entries()
    assert "failed: no acknowledgement" in heading and text == "Anyone?"


@pytest.mark.parametrize("words, to", [(4000, ""), (1, "<b>A</b>")])
def test_a_draft_that_cannot_be_sent_stays_with_the_cause(join_stations, words, to):
    text = "word " * words
    (chat,) = join_stations(nlc.station("M0ABC", "web15"))
    chat.type(text, to)
    chat.wait_for_cost("Cannot be sent: ")
    chat.press_enter()
    assert chat.panel.entry.text() == text
    assert chat.panel.cost.textFormat() == QtCore.Qt.PlainText


def test_without_the_addressee_field_all_is_broadcast(open_chat):
    chat = open_chat(station=nlc.station("M0ABC", "web15", to="M0XYZ"), addressee=False)
    chat.panel.entry.setText("Hello")
    chat.press_enter()
    chat.wait_for("You → all")
    assert not chat.panel.addressee.isVisible()


def test_a_message_with_nowhere_to_go_is_marked_as_failed(application, wait_until):
    chat = Chat(nlc.chat_widget(), wait_until)
    chat.send("Hello")
    chat.wait_for("failed: the flowgraph has not started")


def test_bad_settings_are_refused(application):
    with pytest.raises(ValueError, match="history"):
        nlc.chat_widget(history=0)
    with pytest.raises(TypeError, match="nlc.station"):
        nlc.chat_widget("station_0")


def test_qt_is_loaded_only_for_a_widget_which_needs_an_application():
    program = "import sys, gnuradio.nlc as nlc; print('PyQt5' in sys.modules); nlc.chat_widget()"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "False\n" and "needs a QApplication" in done.stderr
