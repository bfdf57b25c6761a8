"""Makes the blocks that the options ask for."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import nlc
from gnuradio.nlc.radios.ports import RadioBlock, Tell
from gnuradio.nlc.radios.sim import sim_radio
from gnuradio.nlc.recordings import Undescribed

# The blocks' parameters whose options have other names.
OPTION_NAMES = {
    "max_freq_offset": "max_offset",
    "snr_db": "snr",
    "input_device": "audio_in",
    "output_device": "audio_out",
    "center": "audio_center",
    "buffer": "audio_buffer",
}
BURSTS = "symbol_rate mode max_freq_offset record listen"
SDR = f"{BURSTS} freq tx_gain rx_gain tuning_offset device"
AUDIO = (
    f"{BURSTS} input_device output_device center level lsb ptt rigctld lead_in tail max_transmit "
    "buffer wav_in wav_out"
)
KISS = "callsign modem serial_speed bit_rate turnaround kiss_port listen"
STATION = "model mtu retries ack_timeout turnaround duty_cycle duty_window seal max_text memory"


def given(options: argparse.Namespace, parameters: str) -> dict[str, Any]:
    """Those that the user has set. For the rest, each block has defaults that suit it."""
    values = {name: getattr(options, OPTION_NAMES.get(name, name)) for name in parameters.split()}
    return {name: value for name, value in values.items() if value is not None}


@contextmanager
def errors_naming_options(options: argparse.Namespace) -> Iterator[None]:
    """A block's error names its parameter, such as tx_gain; the user knows it as --tx-gain."""

    def as_option(parameter: re.Match[str]) -> str:
        name = OPTION_NAMES.get(parameter[0], parameter[0])
        return "--" + name.replace("_", "-") if name in options else parameter[0]

    try:
        yield
    except Undescribed as error:
        raise ValueError(f"{error} (see --sample-rate and --datatype)") from error
    except ValueError as error:
        parameter = r"(?<!\S)[a-z]+(_[a-z]+)+(?![^\s,;])"
        raise ValueError(re.sub(parameter, as_option, str(error))) from error


def make_radio(options: argparse.Namespace, tell: Tell) -> RadioBlock:
    if options.replay:
        return nlc.recording_radio(
            options.replay,
            samp_rate=options.sample_rate,
            tell=tell,
            **given(options, "freq symbol_rate max_freq_offset datatype center_freq"),
        )
    block, parameters = {
        "hackrf": (nlc.hackrf_radio, SDR),
        "usrp": (nlc.usrp_radio, f"{SDR} tx_antenna rx_antenna"),
        "sim": (sim_radio, f"{BURSTS} freq port snr_db"),
        "audio": (nlc.audio_radio, AUDIO),
        "kiss": (nlc.kiss_modem, KISS),
    }[options.radio]
    return block(tell=tell, **given(options, parameters))


def make_station(options: argparse.Namespace, radio: RadioBlock) -> nlc.station:
    settings = {"turnaround": radio.turnaround}
    if options.radio == "kiss":
        settings["bit_rate"] = radio.bit_rate
    else:
        settings |= {"symbol_rate": radio.symbol_rate, "mode": options.mode}
    if options.radio == "usrp":
        # The other station may have a HackRF, which would still be deaf to a quicker reply.
        settings["turnaround"] = max(radio.turnaround, nlc.hackrf_radio.turnaround)
    if options.replay:
        # A recording holds up nobody, and version 1.0 had no lower limit.
        settings["max_text"] = nlc.MAX_MESSAGE_BYTES
    settings |= given(options, STATION)
    listen = radio.listen or bool(options.replay)
    return nlc.station(options.callsign, listen=listen, old_chat=True, **settings)
