"""The command line."""

import argparse
import math
import re
from collections.abc import Iterable
from pathlib import Path

from nlc_core import mode_names

from .gnuradio_parts import gnuradio_module
from .settings import arguments_in, usual_settings

CALLSIGN = re.compile(r"[A-Za-z0-9/-]{0,16}")
# What a block's parameter can hold.
MAX_COUNT = 2**31 - 1
STDIN_NAMES, STDOUT_NAMES = {"-", "/dev/stdin"}, {"-", "/dev/stdout"}
# These came after version 1.1, and must not make a script's abbreviations ambiguous.
NEWER_OPTIONS = """
    --json-lines --settings --history --list-devices --more-rates --ask-queue --channel
    --bandwidth --no-wait --morse-id --no-adapt --kiss-server
""".split()
BURSTS_HELP = "For all but kiss and the meshes. By default the stations choose their speed."
MESHES = "meshtastic", "meshcore"


def callsign(text: str) -> str:
    if not CALLSIGN.fullmatch(text):
        raise argparse.ArgumentTypeError("a callsign is up to 16 letters, digits, '/' and '-'")
    return text.upper()


def number(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def positive_number(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError("must be more than 0")
    return float(text)


def rates(text: str) -> list[float]:
    return [] if text in ("", "none") else list(map(positive_number, text.split(",")))


def yes_or_no(text: str) -> bool:
    if text not in ("yes", "no"):
        raise argparse.ArgumentTypeError("must be yes or no")
    return text == "yes"


def count(text: str) -> int:
    if not 0 <= int(text) <= MAX_COUNT:
        raise argparse.ArgumentTypeError(f"must be 0 to {MAX_COUNT}")
    return int(text)


def port(text: str) -> int:
    if not 1 <= int(text) <= 65534:
        raise argparse.ArgumentTypeError("must be 1 to 65534")
    return int(text)


def datatype(text: str) -> object:
    try:
        return gnuradio_module("recordings", "--datatype").sample_type(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def add_general(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group().add_argument
    source(
        "--radio",
        choices=["hackrf", "usrp", "audio", "kiss", *MESHES, "sim"],
        help="audio: a sound card; kiss: a packet modem; sim: talk to a second copy",
    )
    source("--replay", type=Path, metavar="NAME", help="show the messages in a recording")

    add = parser.add_argument
    add("--callsign", type=callsign, default="", help="sent in clear; default: such as ANON42")
    add("--to", type=callsign, default="", metavar="CALL", help="send to it, and have it confirm")
    add("--ping", type=count, metavar="N", help="test the path to --to with so many messages")
    add("--json", action="store_true", help="give the report of --ping as JSON")
    add("--json-lines", action="store_true", help="for a program: commands in and events out")
    add("--model", default="world", metavar="M", help="a model's name or path (default: world)")
    add("--listen", action="store_true", help="only receive, until Ctrl-C")
    add("--log", type=Path, metavar="A", help="add the conversation to this archive")
    add("--record", metavar="NAME", help="save what is received as SigMF, or audio as WAV")
    add("--list-devices", action="store_true", help="show the sound devices, and leave")
    add("--kiss-server", metavar="[HOST:]PORT", help="be a modem for other programs too")
    add("--settings", metavar="FILE", help="more options, as lines such as: callsign = M0ABC")
    add("--history", metavar="FILE", help="keeps the lines that you type; '' for none")


def add_station(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("station").add_argument
    add("--retries", type=count, metavar="N", help="repeats before a message fails; default: 12")
    add("--ack-timeout", type=number, metavar="S", help="before a repeat; default: suits the radio")
    add("--mtu", type=count, metavar="BYTES", help="the longest packet; default: 128, or adapted")
    add("--turnaround", type=number, metavar="S", help="what the slowest radio adds to a packet")
    add("--duty-cycle", type=number, metavar="SHARE", help="such as 0.1 for 10%%; default: 1")
    add("--duty-window", type=number, metavar="S", help="of the duty cycle; default: 3600")
    add("--memory", metavar="FILE", help="remember over a restart what has been shown")
    add("--max-text", type=count, metavar="BYTES", help="the longest message; default: 65536")
    add("--seal", action="store_true", help="for a modem that pads packets or has no CRC")


def add_bursts(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("bursts", BURSTS_HELP).add_argument
    add("--mode", choices=mode_names(), metavar="MODE", help="always send in it: %(choices)s")
    add("--symbol-rate", type=positive_number, metavar="BAUD", help="always send at it")
    add("--bandwidth", type=positive_number, metavar="HZ", help="the widest signal; audio: 2400")
    add("--no-adapt", action="store_true", help="keep one speed, and send as version 1.1 did")
    add("--no-wait", action="store_true", help="do not wait for signals that are not gr-nlc's")
    add("--morse-id", action="store_true", help="identify in Morse too")
    add("--max-offset", type=number, metavar="HZ", help="default: 20e3, less for audio")


def add_sdr(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("hackrf and usrp").add_argument
    add("--freq", type=positive_number, metavar="HZ", help="such as 433.92e6; these need it")
    add("--device", metavar="ARGS", help="the driver's arguments, such as serial=...")
    add("--tx-gain", type=number, metavar="DB", help="default: the lowest")
    add("--rx-gain", type=number, metavar="DB", help="default: 32, or the nearest that there is")
    add(
        "--more-rates",
        type=rates,
        metavar="BAUD,...",
        help="to hear too, also in a replay; 'none' saves CPU. Default: 9600,4800,2400,600.",
    )
    for way in "tx", "rx":
        add(f"--{way}-antenna", metavar="PORT", help="a USRP's port; default: TX/RX if it has one")
    add(
        "--tuning-offset",
        type=number,
        metavar="HZ",
        help="the transmitter's oscillator from --freq; default: chosen to stay in the band",
    )


def add_audio(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    add = parser.add_argument_group("audio").add_argument
    return [
        add("--audio-in", metavar="DEVICE", help="default: --device, or the system's"),
        add("--audio-out", metavar="DEVICE", help="default: --device, or the system's"),
        add("--level", type=number, metavar="PEAK", help="of what is sent, up to 1"),
        add("--audio-center", type=number, metavar="HZ", help="the middle of the signal"),
        add("--lsb", action="store_true", default=None, help="the radio is on the lower sideband"),
        add("--ptt", choices=["vox", "rigctld", "rigctld-data"], help="how the radio is keyed"),
        add("--rigctld", metavar="HOST:PORT", help="key the radio through this rigctld"),
        add("--lead-in", type=number, metavar="S", help="from keying to the first burst"),
        add("--tail", type=number, metavar="S", help="from the last burst to unkeying"),
        add("--max-transmit", type=number, metavar="S", help="the longest time keyed"),
        add("--audio-buffer", type=number, metavar="S", help="the sound card's buffer"),
        add("--wav-in", metavar="FILE", help="hear this file, in place of a sound card"),
        add("--wav-out", metavar="FILE", help="send to this file, in place of a sound card"),
    ]


def add_modem(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    add = parser.add_argument_group("kiss, meshtastic and meshcore").add_argument
    return [add("--modem", help="HOST:PORT, or a serial port; default for kiss: 127.0.0.1:8001")]


def add_mesh(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    add = parser.add_argument_group(
        "meshtastic and meshcore",
        "By default they take 3 retries, the largest mtu, and a duty cycle of 0.1.",
    ).add_argument
    return [add("--channel", type=count, metavar="N", help="its index on the node; default: 0")]


def add_kiss(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    add = parser.add_argument_group("kiss").add_argument
    return [
        add("--serial-speed", type=count, metavar="BAUD", help="default: as the port is set"),
        add("--bit-rate", type=positive_number, metavar="N", help="on the air; default: 1200"),
        add("--kiss-port", type=count, metavar="N", help="to send on; default: 0"),
        add("--ask-queue", type=yes_or_no, metavar="yes|no", help="ask the modem what has left"),
    ]


def add_replay(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "replay", "For SigMF, I/Q WAV or raw files. Each overrides what the file says."
    ).add_argument
    add("--sample-rate", type=positive_number, metavar="HZ", help="a raw file needs it")
    add("--datatype", type=datatype, metavar="TYPE", help="such as cu8, ci8, ci16_le or cf32_le")
    add("--center-freq", type=positive_number, metavar="HZ", help="where the recorder was tuned")


def add_sim(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("sim").add_argument
    add("--snr", type=number, default=6, metavar="DB", help="Es/N0 at this end; default: 6")
    add("--port", type=port, help="this and the next, on 127.0.0.1; default: 52010")


def gives_audio_on_stdout(options: argparse.Namespace) -> bool:
    return options.radio == "audio" and bool({options.wav_out, options.record} & STDOUT_NAMES)


def takes_audio_on_stdin(options: argparse.Namespace) -> bool:
    return options.wav_in in STDIN_NAMES


def radio_conflict(options: argparse.Namespace) -> str | None:
    if not (options.radio or options.replay or options.list_devices):
        return "one of the arguments --radio --replay is required"
    if options.radio in ("hackrf", "usrp") and options.freq is None:
        return f"--radio {options.radio} needs --freq, one that you may transmit on"
    if options.replay and options.record:
        return "--record needs --radio"
    if not options.replay and (options.sample_rate or options.datatype or options.center_freq):
        return "--sample-rate, --datatype and --center-freq need --replay"
    if options.json_lines and gives_audio_on_stdout(options):
        return "--json-lines needs standard output, so the audio must go to a file"
    if options.radio != "usrp" and (options.tx_antenna or options.rx_antenna):
        return "--tx-antenna and --rx-antenna need --radio usrp"
    if options.radio not in ("hackrf", "usrp", None) and options.more_rates is not None:
        return "--more-rates needs --radio hackrf, --radio usrp or --replay"
    if options.radio == "kiss" and options.record:
        return "a KISS modem gives no samples for --record; --log keeps the text"
    if options.radio == "kiss" and options.symbol_rate:
        return "a KISS modem's speed is --bit-rate, not --symbol-rate"
    if options.radio == "kiss" and not (options.callsign or options.listen):
        return "--radio kiss needs --callsign, or --listen"
    if options.radio in MESHES and not options.modem:
        return f"--radio {options.radio} needs --modem, the node's address or serial port"
    if options.radio in MESHES and (options.record or options.symbol_rate or options.duty_window):
        return "a mesh node takes no --record, --symbol-rate or --duty-window"
    return None


def addressing_conflict(options: argparse.Namespace) -> str | None:
    only_listens = options.listen or options.replay or (options.wav_in and not options.wav_out)
    if options.ping == 0:
        return "--ping needs at least 1 message"
    if options.ping and not options.to:
        return "--ping needs --to"
    if options.json and not options.ping:
        return "--json needs --ping"
    if options.json_lines and options.ping:
        return "--json-lines does not go with --ping, which has --json"
    if options.kiss_server is not None and options.ping:
        return "--kiss-server does not go with --ping"
    if options.to and only_listens:
        return "--to needs a radio that transmits"
    if options.to and not (options.callsign or options.radio == "meshtastic"):
        return "--to needs --callsign"
    if options.to and options.to == options.callsign:
        return "--to is your own callsign"
    return None


def complete_audio(options: argparse.Namespace) -> None:
    options.audio_in = options.audio_in or options.device
    options.audio_out = options.audio_out or options.device
    if options.rigctld and not options.ptt:
        options.ptt = "rigctld"


def spelt_out(arguments: list[str], names: Iterable[str]) -> list[str]:
    """Completes each abbreviation that fits just one of the older options."""
    older = set(names).difference(NEWER_OPTIONS)

    def complete(argument: str) -> str:
        name, equals, value = argument.partition("=")
        fitting = [option for option in older if option.startswith(name)]
        return fitting[0] + equals + value if len(fitting) == 1 else argument

    return list(map(complete, arguments))


def with_settings(arguments: list[str], takes_value: dict[str, bool]) -> list[str]:
    """Those of a file come first, so that the command line outweighs them."""
    finder = argparse.ArgumentParser(prog="nlc-chat", add_help=False, allow_abbrev=False)
    finder.add_argument("--settings")
    path = finder.parse_known_args(arguments)[0].settings
    names_source = any(re.match("--ra|--rep|--list-|-h|--he", argument) for argument in arguments)
    if path is None and not names_source:
        path = usual_settings()
    return [*arguments_in(path, takes_value), *arguments] if path else arguments


def parse_options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="nlc-chat",
        usage="%(prog)s (--radio RADIO | --replay NAME) [OPTION ...]",
        description="Sends each line that you type, and shows those that arrive. Ctrl-D ends it.",
    )
    for add_options in add_general, add_station, add_bursts, add_sdr:
        add_options(parser)
    only_for = {
        ("audio",): add_audio(parser),
        ("kiss", *MESHES): add_modem(parser),
        ("kiss",): add_kiss(parser),
        MESHES: add_mesh(parser),
    }
    add_replay(parser)
    add_sim(parser)

    takes_value = {action.option_strings[-1]: action.nargs != 0 for action in parser._actions}
    try:
        arguments = with_settings(spelt_out(arguments, takes_value), takes_value)
    except ValueError as error:
        parser.error(str(error))
    options = parser.parse_args(arguments)
    for radios, actions in only_for.items():
        for action in actions:
            if options.radio not in radios and getattr(options, action.dest) is not None:
                parser.error(f"{action.option_strings[0]} needs --radio {' or '.join(radios)}")
    if conflict := radio_conflict(options) or addressing_conflict(options):
        parser.error(conflict)
    if options.radio == "audio":
        complete_audio(options)
    return options
