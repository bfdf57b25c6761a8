"""The command line."""

import argparse
import math
from pathlib import Path

from gnuradio.nlc.recordings import SampleType, sample_type

from .packet import CALLSIGN

# Two ports from here, in the range that is free for private use.
DEFAULT_SIM_PORT = 52010


def callsign(text: str) -> str:
    if not CALLSIGN.fullmatch(text):
        raise argparse.ArgumentTypeError("a callsign is up to 16 letters, digits, '/' and '-'")
    return text


def number(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def positive_number(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError("must be more than 0")
    return float(text)


def port(text: str) -> int:
    if not 1 <= int(text) <= 65534:
        raise argparse.ArgumentTypeError("must be 1 to 65534")
    return int(text)


def datatype(text: str) -> SampleType:
    try:
        return sample_type(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nlc-chat",
        description="Sends each line that you type as a burst, and shows those that arrive. "
        "Ctrl-D ends it.",
    )
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("--radio", choices=["hackrf", "usrp", "sim"], help="sim: talk to a second copy")
    source("--replay", type=Path, metavar="NAME", help="show the messages in a recording")

    add = parser.add_argument
    add("--freq", type=positive_number, metavar="HZ", help="such as 433.92e6; a radio needs it")
    add("--model", default="world", metavar="M", help="a model's name or path (default: world)")
    add("--callsign", type=callsign, default="", help="sent in clear with each message")
    add("--listen", action="store_true", help="only receive, until Ctrl-C")
    add("--log", type=Path, metavar="A", help="add the conversation to this archive")
    add("--record", type=Path, metavar="NAME", help="save what is received as SigMF")
    add(
        "--mode",
        choices=["steady", "robust", "fast"],
        default="robust",
        help="to send in; all are heard. Default: robust. Version 1.0 hears only steady.",
    )
    add("--symbol-rate", type=positive_number, default=9600, metavar="BAUD", help="default: 9600")
    add("--max-offset", type=number, default=20e3, metavar="HZ", help="default: 20e3")

    add = parser.add_argument_group("radios").add_argument
    add("--device", default="", metavar="ARGS", help="the driver's arguments, such as serial=...")
    add("--tx-gain", type=number, metavar="DB", help="default: the lowest")
    add("--rx-gain", type=number, metavar="DB", help="default: 32, or the nearest that there is")
    for way in "tx", "rx":
        add(f"--{way}-antenna", metavar="PORT", help="a USRP's port; default: TX/RX if it has one")
    add(
        "--tuning-offset",
        type=number,
        metavar="HZ",
        help="the transmitter's oscillator from --freq; default: chosen to stay in the band",
    )

    add = parser.add_argument_group(
        "replay", "For SigMF, I/Q WAV or raw files. Each overrides what the file says."
    ).add_argument
    add("--sample-rate", type=positive_number, metavar="HZ", help="a raw file needs it")
    add("--datatype", type=datatype, metavar="TYPE", help="such as cu8, ci8, ci16_le or cf32_le")
    add("--center-freq", type=positive_number, metavar="HZ", help="where the recorder was tuned")

    add = parser.add_argument_group("sim").add_argument
    add("--snr", type=number, default=6, metavar="DB", help="Es/N0 at this end; default: 6")
    add(
        "--port",
        type=port,
        default=DEFAULT_SIM_PORT,
        help="this and the next, on 127.0.0.1; default: %(default)s",
    )
    return parser


def parse_options(arguments: list[str]) -> argparse.Namespace:
    parser = make_parser()
    options = parser.parse_args(arguments)
    if options.radio in ("hackrf", "usrp") and options.freq is None:
        parser.error(f"--radio {options.radio} needs --freq, one that you may transmit on")
    if options.replay and options.record:
        parser.error("--record needs --radio")
    if not options.replay and (options.sample_rate or options.datatype or options.center_freq):
        parser.error("--sample-rate, --datatype and --center-freq need --replay")
    if options.radio != "usrp" and (options.tx_antenna or options.rx_antenna):
        parser.error("--tx-antenna and --rx-antenna need --radio usrp")
    return options
