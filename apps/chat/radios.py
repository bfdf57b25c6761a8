"""Makes the radio and the node that the options ask for."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nlc_core import PacketNode, Passband
from nlc_core.mesh.meshcore import MeshCoreRadio
from nlc_core.mesh.meshtastic import MeshtasticRadio
from nlc_core.mesh.radio import USUAL_RETRIES, MeshRadio
from nlc_core.radio import Radio, RadioProfile
from nlc_core.threaded_radio import Tell

from .gnuradio_parts import gnuradio_module

# The radios' parameters whose options have other names.
OPTION_NAMES = {
    "max_freq_offset": "max_offset",
    "snr_db": "snr",
    "input_device": "audio_in",
    "output_device": "audio_out",
    "center": "audio_center",
    "buffer": "audio_buffer",
}
BURSTS = "symbol_rate mode max_freq_offset record listen"
SDR = f"{BURSTS} freq tx_gain rx_gain tuning_offset device more_rates"
AUDIO = (
    f"{BURSTS} input_device output_device center level lsb ptt rigctld lead_in tail max_transmit "
    "buffer wav_in wav_out"
)
KISS = "callsign modem serial_speed bit_rate turnaround kiss_port listen ask_queue"
MESH = "modem channel duty_cycle listen"
NODE = (
    "model mtu retries ack_timeout turnaround duty_cycle duty_window seal max_text memory "
    "mode symbol_rate bandwidth morse_id"
)
VOICE_BANDWIDTH_HZ = 2400


def given(options: argparse.Namespace, parameters: str) -> dict[str, Any]:
    """Those that the user has set. For the rest, each radio has defaults that suit it."""
    values = {name: getattr(options, OPTION_NAMES.get(name, name)) for name in parameters.split()}
    return {name: value for name, value in values.items() if value is not None}


@contextmanager
def errors_naming_options(options: argparse.Namespace) -> Iterator[None]:
    """An error names a parameter, such as tx_gain; the user knows it as --tx-gain."""

    def as_option(parameter: re.Match[str]) -> str:
        name = OPTION_NAMES.get(parameter[0], parameter[0])
        return "--" + name.replace("_", "-") if name in options else parameter[0]

    try:
        yield
    except ValueError as error:
        parameter = r"(?<!\S)[a-z]+(_[a-z]+)+(?![^\s,;])"
        raise ValueError(re.sub(parameter, as_option, str(error))) from error


def open_recording(options: argparse.Namespace, tell: Tell) -> Radio:
    settings = given(options, "freq symbol_rate max_freq_offset more_rates datatype center_freq")
    replay = gnuradio_module("radios.replay", "--replay")
    try:
        return replay.RecordingRadio(
            options.replay, samp_rate=options.sample_rate, tell=tell, **settings
        )
    except gnuradio_module("recordings", "--replay").Undescribed as error:
        raise ValueError(f"{error} (see --sample-rate and --datatype)") from error


def make_radio(options: argparse.Namespace, tell: Tell) -> Radio:
    if options.replay:
        return open_recording(options, tell)
    if options.radio == "audio":
        from nlc_core.audio.radio import AudioRadio

        return AudioRadio(tell=tell, **given(options, AUDIO))
    if options.radio == "kiss":
        from nlc_core.kiss.radio import KissRadio

        return KissRadio(tell=tell, **given(options, KISS))
    if options.radio == "meshtastic":
        return MeshtasticRadio(tell=tell, **given(options, MESH))
    if options.radio == "meshcore":
        return MeshCoreRadio(tell=tell, **given(options, MESH))
    name, parameters = {
        "hackrf": ("HackRf", SDR),
        "usrp": ("Usrp", f"{SDR} tx_antenna rx_antenna"),
        "sim": ("SimRadio", f"{BURSTS} freq port snr_db"),
    }[options.radio]
    module = gnuradio_module(f"radios.{options.radio}", f"--radio {options.radio}")
    return getattr(module, name)(tell=tell, **given(options, parameters))


def check_manners(options: argparse.Namespace, profile: RadioProfile) -> None:
    """A node that does not adapt would ignore these, and an operator may need them by law."""
    adapts = bool(profile.speeds) and not options.no_adapt
    if options.morse_id and not (adapts and profile.sends_morse):
        raise ValueError("--morse-id needs a radio that keys Morse, and a station that adapts")
    if options.bandwidth and profile.bit_rate:
        raise ValueError("--bandwidth is for our own bursts; set this modem's width at the modem")
    width = profile.symbol_rate * Passband().width / Passband().symbol_rate
    if options.bandwidth and not adapts and round(width) > options.bandwidth:
        raise ValueError(f"the bursts take {width:.0f} Hz; for --bandwidth, lower --symbol-rate")


def make_node(options: argparse.Namespace, radio: Radio) -> PacketNode:
    listen = radio.listen or bool(options.replay)
    if not listen:
        check_manners(options, radio.profile)
    settings = given(options, NODE)
    if options.radio == "audio" and not options.symbol_rate:
        settings.setdefault("bandwidth", VOICE_BANDWIDTH_HZ)
    if options.radio == "usrp":
        # The other station may have a HackRF, which would still be deaf to a quicker reply.
        hackrf = gnuradio_module("radios.hackrf", "--radio usrp").HackRf
        settings.setdefault("turnaround", max(radio.profile.turnaround, hackrf.turnaround))
    if isinstance(radio, MeshRadio):
        # The radio keeps the duty cycle.
        settings = {"mtu": radio.mtu, "retries": USUAL_RETRIES, **settings, "duty_cycle": 1}
    return PacketNode(
        options.callsign,
        radio=radio,
        listen=listen,
        adaptive=not options.no_adapt,
        wait_for_others=not options.no_wait,
        old_chat=True,
        auto_confirm=False,
        **settings,
    )
