"""Runs the burst blocks over arrays of samples."""

import numpy as np
import pmt
from gnuradio import blocks, gr, nlc


def pdu(payload):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def post(block, messages, then_end=True):
    for message in messages:
        block._post(pmt.intern("in"), pdu(message) if isinstance(message, bytes) else message)
    if then_end:
        block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def stored(store):
    """The bytes and the metadata of each PDU in a message_debug."""
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return [(bytes(pmt.u8vector_elements(pmt.cdr(m))), pmt.to_python(pmt.car(m))) for m in messages]


def run_transmitter(transmitter, payloads):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(transmitter, sink)
    post(transmitter, payloads)
    flowgraph.run()
    return sink


def modulate(payloads, samp_rate, offset=0, **settings):
    samples = np.array(run_transmitter(nlc.burst_tx(samp_rate, **settings), payloads).data())
    turns = np.arange(len(samples)) * offset / samp_rate
    return (samples * np.exp(2j * np.pi * turns)).astype(np.complex64)


class ArraySource(gr.sync_block):
    """vector_source_c would turn each sample into a Python object on the way in."""

    def __init__(self, samples):
        super().__init__("array_source", None, [np.complex64])
        self.samples = samples

    def work(self, _, outputs):
        count = min(len(outputs[0]), len(self.samples))
        outputs[0][:count], self.samples = self.samples[:count], self.samples[count:]
        return count or -1


def demodulate(samples, samp_rate, offset=0):
    flowgraph, source, store = gr.top_block(), ArraySource(samples), blocks.message_debug()
    receiver = nlc.burst_rx(samp_rate)
    flowgraph.connect(source, blocks.rotator_cc(-2 * np.pi * offset / samp_rate), receiver)
    flowgraph.msg_connect(receiver, "out", store, "store")
    flowgraph.run()
    return stored(store)


def heard_on(frequency, sink, closed_at_once):
    """The payloads that a stand-in sink has put on the air within 10 Hz of `frequency`."""
    assert abs(frequency - sink.frequency) < (sink.bandwidth or sink.rate) / 2, "filtered out"
    found = demodulate(sink.radiated(closed_at_once), sink.rate, frequency - sink.frequency)
    return [payload for payload, metadata in found if abs(metadata["freq_offset"]) < 10]


def station_on(frequency, payload):
    """For Air.incoming: one weak burst, from a transmitter that is 17 kHz off."""

    def samples(rate, tuned_to):
        offset = frequency + 17e3 - tuned_to
        return modulate([payload], rate, offset, amplitude=0.05, pad_after=round(rate / 100))

    return samples
