"""Builds flowgraphs of message blocks, and runs them to their end."""

import itertools
import threading

import pmt
from gnuradio import gr


def pdu(content, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(content), list(content)))


def text_file(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


def chain(flowgraph, *parts):
    for part, following in itertools.pairwise(parts):
        flowgraph.msg_connect(part, "out", following, "in")


def await_end(flowgraph):
    """Fails, and does not hang, if a running flowgraph never ends by itself."""
    waiter = threading.Thread(target=flowgraph.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    ended = not waiter.is_alive()
    flowgraph.stop()
    assert ended, "the flowgraph did not end"


def run_to_end(flowgraph):
    flowgraph.start()
    await_end(flowgraph)


def halt(flowgraph):
    flowgraph.stop()
    flowgraph.wait()


def received(store):
    """The bytes and metadata of each PDU sent to a message_debug that has ended, maybe early."""
    messages = [store.get_message(i) for i in range(store.num_messages())]
    while store.nmsgs(pmt.intern("store")):
        messages.append(store.delete_head_nowait(pmt.intern("store")))
    return [(bytes(pmt.u8vector_elements(pmt.cdr(m))), pmt.to_python(pmt.car(m))) for m in messages]


class Valve(gr.basic_block):
    """Passes on as many stream items as `allowed` says, like a transmitter that takes its time."""

    def __init__(self, kind, allowed=0):
        super().__init__("valve", [kind], [kind])
        self.allowed, self.passed = allowed, 0
        self.opened = threading.Event()

    def allow(self, count):
        self.allowed = count
        self.opened.set()

    def general_work(self, inputs, outputs):
        count = min(len(inputs[0]), len(outputs[0]), self.allowed - self.passed)
        if count == 0:
            self.opened.wait(0.02)
        outputs[0][:count] = inputs[0][:count]
        self.passed += count
        self.consume(0, count)
        return count
