#!/usr/bin/env python3
"""Sends each line of input as an NLC frame in AX.25 through a KISS modem, such as Dire Wolf, and
shows the frames that the modem hears. Ctrl-D ends it."""

import argparse
import sys

from gnuradio import gr, nlc
from gnuradio.nlc.console import write_line
from gnuradio.nlc.pdus import Metadata, PduHandler, make_pdu
from gnuradio.nlc.radios.ports import IN


def show(text: bytes, metadata: Metadata) -> None:
    if "error" in metadata:
        text = f"unreadable: {metadata['error']}".encode()
    write_line(f"{nlc.printable(metadata['from'])}> {nlc.printable(text)}")


def complain(cause: object) -> None:
    print(f"kiss_link: not sent: {cause}", file=sys.stderr)


def send_lines(modem: nlc.kiss_modem, model: str) -> None:
    lines = nlc.LineReader("-")
    while modem.wait_sent():
        try:
            if (text := lines.next()) is None:
                return
            modem._post(IN, make_pdu(nlc.encode(text, model), {}))
        except nlc.InputError as error:
            complain(error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--callsign", required=True)
    parser.add_argument("--modem", default="127.0.0.1:8001", help="HOST:PORT, or a serial port")
    parser.add_argument("--serial-speed", type=int, default=0, help="default: as the port is set")
    parser.add_argument("--model", default="")
    options = parser.parse_args()

    decoder, screen = nlc.decoder(options.model), PduHandler(show)
    modem = nlc.kiss_modem(options.callsign, options.modem, options.serial_speed)
    refusals = PduHandler(lambda _, metadata: complain(metadata["error"]))
    flowgraph = gr.top_block()
    flowgraph.msg_connect(modem, "out", decoder, "in")
    flowgraph.msg_connect(modem, "error", refusals, "in")
    flowgraph.msg_connect(decoder, "out", screen, "in")
    flowgraph.msg_connect(decoder, "error", screen, "in")
    flowgraph.start()
    try:
        send_lines(modem, options.model)
    finally:
        flowgraph.stop()
        flowgraph.wait()


if __name__ == "__main__":
    try:
        main()
    except (ValueError, OSError) as error:
        sys.exit(f"kiss_link: {error}")
    except KeyboardInterrupt:
        pass
