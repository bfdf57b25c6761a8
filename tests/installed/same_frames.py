"""Checks that the encoder block makes the frames that try-wheel has left in the current folder."""

from pathlib import Path

import pmt
from gnuradio import blocks, gr, nlc

results = {path.stem: path.read_text().split() for path in Path().glob("*.hex")}
shipped = {path.stem for path in Path(nlc.data_folder()).glob("models/*.nlcm")}
assert set(results) == shipped | {"ours.nlcm", "fast.nlcm"}, set(results)

for model, expected in results.items():
    flowgraph = gr.top_block()
    source, encoder, sink = nlc.text_source("text.txt"), nlc.encoder(model), blocks.message_debug()
    flowgraph.msg_connect(source, "out", encoder, "in")
    flowgraph.msg_connect(encoder, "out", sink, "store")
    flowgraph.run()
    payloads = [pmt.cdr(sink.get_message(i)) for i in range(sink.num_messages())]
    assert [bytes(pmt.u8vector_elements(each)).hex() for each in payloads] == expected, model
print("the same frames as the blocks:", *sorted(results))
