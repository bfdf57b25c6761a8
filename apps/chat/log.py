"""Keeps the conversation in a searchable archive."""

from pathlib import Path

from gnuradio import gr, nlc
from gnuradio.nlc.pdus import Metadata, PduHandler, make_pdu
from gnuradio.nlc.radios.ports import DONE, IN, SYSTEM, Tell


class Log:
    """Has its own flowgraph, which can run to its end after the radio's has been stopped."""

    def __init__(self, path: Path, tell: Tell) -> None:
        self.archive = nlc.archive_sink(path)
        self.refusals = PduHandler(lambda _, metadata: tell(f"not logged: {metadata['error']}"))
        self.flowgraph = gr.top_block()
        self.flowgraph.msg_connect(self.archive, "error", self.refusals, "in")
        self.flowgraph.start()

    def add(self, text: bytes, metadata: Metadata) -> None:
        fields = {"label": metadata["from"].encode()}
        if "snr_db" in metadata:
            fields["snr_db"] = metadata["snr_db"]
        self.archive._post(IN, make_pdu(text, fields))

    def close(self) -> None:
        self.archive._post(SYSTEM, DONE)
        self.flowgraph.wait()
