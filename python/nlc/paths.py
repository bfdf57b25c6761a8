"""Simulated radio paths, from GNU Radio's channel blocks."""

import math
from dataclasses import dataclass

from gnuradio import analog, blocks, channels, gr


@dataclass(frozen=True)
class Path:
    # A symbol rate that suits it.
    symbol_rate: float
    # The greatest Doppler shift of the scatterers; with none the path does not fade.
    doppler_hz: float = 0
    # To a second path of the same mean power, which fades apart from the first.
    echo_s: float = 0
    drift_hz_per_s: float = 0


# 5 and 100 km/h at 433 MHz, a poor ionosphere (CCIR 520), and a low satellite overhead at 437 MHz.
PATHS = {
    "still": Path(9600),
    "walking": Path(1200, doppler_hz=2),
    "driving": Path(9600, doppler_hz=40),
    "hf": Path(300, doppler_hz=0.7, echo_s=2e-3),
    "satellite": Path(1200, drift_hz_per_s=150),
}
# The satellite's carrier sweeps to and fro over this much each side of zero.
SWEEP_HZ = 1500
SCATTERERS = 8


class radio_path(gr.hier_block2):
    """Fading, an echo or drift, at a mean power gain of 1 and without noise.

    `path` is "still", "walking", "driving", "hf" or "satellite".
    """

    def __init__(self, samp_rate: float, path: str = "still", seed: int = 1) -> None:
        if not 0 < samp_rate < math.inf:
            raise ValueError("samp_rate must be a positive number")
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("nlc_radio_path", stream, stream)
        self.samp_rate = samp_rate
        self.direct = blocks.multiply_const_cc(1)
        self.faders = [channels.fading_model(SCATTERERS, 0, False, 0, 2 * seed + i) for i in (1, 2)]
        self.gains = [blocks.multiply_const_cc(0) for _ in self.faders]
        self.echo = blocks.delay(gr.sizeof_gr_complex, round(PATHS["hf"].echo_s * samp_rate))
        self.sweep = analog.sig_source_f(samp_rate, analog.GR_TRI_WAVE, 0, 0, 0)
        self.set_path(path)

        total, shifted = blocks.add_cc(), blocks.multiply_cc()
        self.connect(self, self.direct, (total, 0))
        self.connect(self, self.faders[0], self.gains[0], (total, 1))
        self.connect(self, self.echo, self.faders[1], self.gains[1], (total, 2))
        self.connect(total, shifted, self)
        oscillator = analog.frequency_modulator_fc(2 * math.pi / samp_rate)
        self.connect(self.sweep, oscillator, (shifted, 1))

    def set_path(self, path: str) -> None:
        if path not in PATHS:
            raise ValueError(f"path must be one of {', '.join(PATHS)}, not {path!r}")
        chosen = PATHS[path]
        fading_paths = 0 if not chosen.doppler_hz else 2 if chosen.echo_s else 1
        self.direct.set_k(0 if fading_paths else 1)
        for index, (fader, gain) in enumerate(zip(self.faders, self.gains)):
            fader.set_fDTs(chosen.doppler_hz / self.samp_rate)
            gain.set_k(fading_paths**-0.5 if index < fading_paths else 0)
        reach = SWEEP_HZ if chosen.drift_hz_per_s else 0
        self.sweep.set_frequency(chosen.drift_hz_per_s / (4 * SWEEP_HZ))
        self.sweep.set_amplitude(2 * reach)
        self.sweep.set_offset(-reach)
