"""GNU Radio's stock packet chain with GMSK, as two blocks: the demo's link, and our baseline."""

import pmt
from gnuradio import blocks, digital, filter, gr, pdu

from .nlc_python import _sample_guard, pdu_to_stream

LENGTH_KEY = "packet_len"
# The stock header holds the length of the payload and its CRC in 12 bits.
MAX_PACKET_BYTES = 4095 - 4
ACCESS_CODE = "10101100110111011010010011100010"
PREAMBLE = [0x55] * 2
# Pushes a packet's last bits through the receiver's filters when nothing follows it.
TAIL = [0x55] * 3
# Preamble and tail, then the access code, the header and the CRC.
OVERHEAD_BYTES = len(PREAMBLE) + len(TAIL) + 4 + 4 + 4
# Tagged-stream blocks die on a packet that their buffers cannot hold.
BUFFER_BITS = 4 * 8 * MAX_PACKET_BYTES


def constant_packets(content: list[int]) -> gr.basic_block:
    length = (0, pmt.intern(LENGTH_KEY), pmt.from_long(len(content)), pmt.PMT_F)
    return blocks.vector_source_b(content, True, 1, [gr.tag_utils.python_to_tag(length)])


def whitener() -> gr.basic_block:
    """Its own inverse. Without it, a long run of equal bits loses the receiver's clock."""
    return digital.additive_scrambler_bb(0x21, 0x1FF, 8, 0, 8, LENGTH_KEY)


class gmsk_tx(gr.hier_block2):
    """Byte PDUs at `in` to GMSK samples. Packets past 4091 bytes leave by `error`."""

    def __init__(self, samples_per_symbol: int = 4, max_backlog: int = 100_000) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("nlc_gmsk_tx", gr.io_signature(0, 0, 0), samples)
        self.message_port_register_hier_in("in")
        self.message_port_register_hier_out("error")
        self.packets = pdu_to_stream(LENGTH_KEY, MAX_PACKET_BYTES, max_backlog)
        crc = digital.crc32_bb(False, LENGTH_KEY)
        payload = whitener()
        header_format = digital.header_format_default(ACCESS_CODE, 0)
        header = digital.protocol_formatter_bb(header_format, LENGTH_KEY)
        join = blocks.tagged_stream_mux(gr.sizeof_char, LENGTH_KEY)
        self.msg_connect(self, "in", self.packets, "in")
        self.msg_connect(self.packets, "error", self, "error")
        self.connect(self.packets, crc, payload, header)
        for port, part in enumerate(
            [constant_packets(PREAMBLE), header, payload, constant_packets(TAIL)]
        ):
            self.connect(part, (join, port))
        modulator = digital.gmsk_mod(samples_per_symbol, bt=0.5)
        self.connect(join, blocks.tag_gate(gr.sizeof_char), modulator, self)


class gmsk_rx(gr.hier_block2):
    """GMSK samples to the byte PDUs whose CRC holds, at `out`."""

    def __init__(self, samples_per_symbol: int = 4) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("nlc_gmsk_rx", samples, gr.io_signature(0, 0, 0))
        self.message_port_register_hier_out("out")
        taps = filter.firdes.low_pass(1, samples_per_symbol, 0.55, 0.2)
        packets = digital.correlate_access_code_bb_ts(ACCESS_CODE, 2, LENGTH_KEY)
        packets.set_min_output_buffer(BUFFER_BITS)
        to_pdu = pdu.tagged_stream_to_pdu(gr.types.byte_t, LENGTH_KEY)
        self.connect(
            self,
            _sample_guard(),
            filter.fir_filter_ccf(1, taps),
            digital.gmsk_demod(samples_per_symbol, gain_mu=0.175),
            packets,
            blocks.repack_bits_bb(1, 8, LENGTH_KEY, False, gr.GR_MSB_FIRST),
            whitener(),
            digital.crc32_bb(True, LENGTH_KEY),
            to_pdu,
        )
        self.msg_connect(to_pdu, "pdus", self, "out")
