"""Stand-ins for gnuradio.soapy and gnuradio.uhd that hold a flowgraph to the drivers' rules.

The rules are from the source of gr-uhd, gr-soapy, SoapyHackRF and libhackrf. A broken one is noted
in `Air.violations`, since an exception in a block's thread would never reach the test.
"""

import threading
import time
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import gr

HACKRF_BUFFER = 131_072
HACKRF_BUFFERS_LOST_AT_START = 4
HACKRF_BUFFERS_QUEUED = 15 + 4
RATES = {
    "hackrf": lambda rate: 2e6 <= rate <= 20e6,
    "rtlsdr": lambda rate: 225e3 < rate <= 300e3 or 900e3 < rate <= 3.2e6,
    "usrp": lambda rate: (100e6 / rate) in range(4, 513, 2),
}
GAINS = {
    ("hackrf", "sink"): {"AMP": (0, 14), "VGA": range(48)},
    ("hackrf", "source"): {"AMP": (0, 14), "LNA": range(0, 41, 8), "VGA": range(0, 63, 2)},
    ("rtlsdr", "source"): {"TUNER": range(50)},
}
FREQUENCIES = {"hackrf": (1e6, 6e9), "rtlsdr": (24e6, 1.764e9), "usrp": (42e6, 6.008e9)}
HACKRF_NARROWEST_FILTER = 1.75e6
DC_SPIKE = 0.2 - 0.1j
# The device arguments that open a second radio: that of Air(air).
PEER = "serial=peer"
# For each USRP and direction: the range of gains, and the ports with the default first.
USRPS = {
    "B200": {"sink": ((0, 89.75), ["TX/RX"]), "source": ((0, 76), ["RX2", "TX/RX"])},
    "narrow gains": {"sink": ((-20, 0), ["A", "B"]), "source": ((0, 6), ["A", "B"])},
    "receive only": {"source": ((0, 93), ["RX1", "RX2"])},
}


class Air:
    """What the stand-ins of one radio share. It hears `peer`, and is heard by it."""

    def __init__(self, peer=None):
        self.violations = peer.violations if peer else []
        self.sinks = []
        self.sources = []
        # For the next source to start: takes its rate and frequency, and gives its samples.
        self.incoming = []
        # The same, for whichever source is running or runs next.
        self.arriving = []
        # Those who hear each turn of this air's sinks.
        self.listeners = [peer] if peer else []
        if peer:
            peer.listeners.append(self)
        # A real radio never pauses. So much silence every 10 ms shows that, for little work.
        self.idle_samples = 1024
        self.usrp = "B200"
        # An open device that is unplugged gives and takes nothing, also once it is back.
        self.plugged_in = True
        # An unplugged USRP's commands then throw, as on a dead link; else only its samples cease.
        self.commands_throw = False
        # How far from the frequency that it is asked for a radio ends up.
        self.mistuning = 0

    def arrive(self, samples):
        self.arriving.append(samples)

    def require(self, condition, rule):
        if not condition:
            self.violations.append(rule)

    def air_of(self, device):
        return self.listeners[0] if device == PEER else self

    def modules(self):
        def soapy_sink(driver, sample_type, channels, device, *_):
            self.require((driver, sample_type, channels) == ("driver=hackrf", "fc32", 1), "stream")
            return HackRFSink(self.air_of(device), "hackrf")

        def soapy_source(driver, sample_type, channels, device, *_):
            return SoapySource(self.air_of(device), driver.removeprefix("driver="))

        def usrp_sink(device, stream, length_key=""):
            return UsrpSink(self.air_of(device), length_key)

        return {
            "soapy": SimpleNamespace(sink=soapy_sink, source=soapy_source),
            "uhd": SimpleNamespace(
                stream_args=lambda **arguments: arguments,
                tune_request=lambda frequency, lo_offset: (frequency, lo_offset),
                usrp_sink=usrp_sink,
                usrp_source=lambda device, stream: UsrpSource(self.air_of(device), "usrp"),
            ),
        }


class Device(gr.sync_block):
    def __init__(self, air, driver, kind):
        if not air.plugged_in or (driver == "usrp" and kind not in USRPS[air.usrp]):
            raise RuntimeError("LookupError: KeyError: No devices found for ----->\nEmpty Address")
        ports = ([np.complex64], None) if kind == "sink" else (None, [np.complex64])
        gr.sync_block.__init__(self, f"{driver}_{kind}", *ports)
        self.air, self.driver, self.kind = air, driver, kind
        self.rate, self.frequency, self.gains = None, None, {}
        self.oscillator = self.bandwidth = self.port = None
        self.streaming = self.has_streamed = self.is_dead = False
        self.opened = time.monotonic()

    def is_gone(self):
        self.is_dead = self.is_dead or not self.air.plugged_in
        time.sleep(0.01 if self.is_dead else 0)
        return self.is_dead

    def take_rate(self, rate):
        self.air.require(RATES[self.driver](rate), f"no such sample rate: {rate}")
        self.rate = rate

    def take_gain(self, name, value):
        self.air.require(value in GAINS[self.driver, self.kind].get(name, ()), f"gain {name}")
        self.gains[name] = value

    def start(self):
        self.air.require(self.rate and self.frequency, "started without a rate and a frequency")
        if self.driver == "hackrf":
            busy = any(device.streaming for device in self.air.sinks + self.air.sources)
            self.air.require(not busy, "a HackRF is half duplex")
            self.air.require(
                self.bandwidth == HACKRF_NARROWEST_FILTER, f"the filter is {self.bandwidth}"
            )
        self.streaming = self.has_streamed = True
        return True

    def stop(self):
        self.streaming = False
        return True


class SoapySettings:
    automatic_gain = False

    def set_sample_rate(self, channel, rate):
        self.take_rate(rate)
        # libhackrf chooses a filter to go with the rate.
        self.bandwidth = None

    def set_frequency(self, channel, frequency):
        lowest, highest = FREQUENCIES[self.driver]
        if self.driver == "hackrf":
            self.air.require(lowest <= frequency <= highest, f"it crashes on {frequency} Hz")
        self.frequency = self.oscillator = frequency + self.air.mistuning

    def get_frequency(self, channel):
        return self.frequency

    def get_frequency_range(self, channel):
        lowest, highest = FREQUENCIES[self.driver]
        return [SimpleNamespace(minimum=lambda: lowest, maximum=lambda: highest)]

    def set_gain(self, channel, *name_and_value):
        """Without a name it is the overall gain, which for an RTL-SDR is its tuner's."""
        *name, value = name_and_value
        self.take_gain(name[0] if name else "TUNER", value)

    def set_bandwidth(self, channel, value):
        self.bandwidth = value

    def set_gain_mode(self, channel, automatic):
        self.automatic_gain = automatic

    def get_gain_mode(self, channel):
        return self.automatic_gain

    def set_frequency_correction(self, channel, ppm):
        pass

    def get_setting_info(self):
        return []


class UhdSettings:
    def set_samp_rate(self, rate):
        self.take_rate(rate)

    def get_samp_rate(self):
        return self.rate

    def set_center_freq(self, request, channel):
        clipped = float(np.clip(request[0], *FREQUENCIES["usrp"])) + self.air.mistuning
        self.frequency, self.oscillator = clipped, clipped + request[1]

    def get_center_freq(self, channel):
        return self.frequency

    def get_freq_range(self, channel):
        lowest, highest = FREQUENCIES["usrp"]
        return SimpleNamespace(start=lambda: lowest, stop=lambda: highest)

    def command(self):
        if self.air.commands_throw and self.is_gone():
            raise RuntimeError("EnvironmentError: IOError: usb tx4 transfer status: NO_DEVICE")

    def stop(self):
        """GNU Radio calls this from a destructor, so a throw aborts the process."""
        self.command()
        return super().stop()

    def get_time_now(self):
        self.command()
        seconds = time.monotonic() - self.air.sources[-1].opened
        return SimpleNamespace(get_real_secs=lambda: seconds)

    def get_gain_range(self, channel):
        lowest, highest = USRPS[self.air.usrp][self.kind][0]
        return SimpleNamespace(start=lambda: lowest, stop=lambda: highest)

    def set_gain(self, value, channel):
        self.command()
        gains = self.get_gain_range(channel)
        self.air.require(gains.start() <= value <= gains.stop(), f"UHD clips a gain of {value}")
        self.gains[""] = value

    def set_normalized_gain(self, share, channel):
        gains = self.get_gain_range(channel)
        self.set_gain(gains.start() + share * (gains.stop() - gains.start()), channel)

    def get_antennas(self, channel):
        return USRPS[self.air.usrp][self.kind][1]

    def get_antenna(self, channel):
        return self.port or self.get_antennas(channel)[0]

    def set_antenna(self, name, channel):
        self.air.require(name in self.get_antennas(channel), f"no such port: {name}")
        self.port = name


class Source(Device):
    def __init__(self, air, driver):
        super().__init__(air, driver, "source")
        air.sources.append(self)

    def start(self):
        super().start()
        self.samples = np.zeros(0, np.complex64)
        if self.air.incoming:
            self.tune_in(self.air.incoming.pop(0))
        return True

    def tune_in(self, signal):
        self.samples = signal(self.rate, self.frequency)
        if self.driver != "usrp":
            self.samples = eight_bits(self.samples + DC_SPIKE)

    def work(self, _, outputs):
        if self.is_gone():
            return 0
        if len(self.samples) == 0 and self.air.arriving:
            self.tune_in(self.air.arriving.pop(0))
        if len(self.samples) == 0:
            time.sleep(0.01)
            self.samples = np.zeros(self.air.idle_samples, np.complex64)
        count = min(len(outputs[0]), len(self.samples))
        outputs[0][:count], self.samples = self.samples[:count], self.samples[count:]
        return count


class SoapySource(SoapySettings, Source):
    pass


class UsrpSource(UhdSettings, Source):
    def work(self, _, outputs):
        if self.air.commands_throw and self.is_gone():
            # Nobody stops it now, and unlike UHD this would call into Python as that exits.
            threading.Event().wait()
        return super().work(_, outputs)


class Sink(Device):
    def __init__(self, air, driver):
        super().__init__(air, driver, "sink")
        air.sinks.append(self)
        self.pieces = []
        self.pieces_heard = 0

    def stop(self):
        """The other radios hear a turn once it is over."""
        if self.air.listeners and len(self.pieces) > self.pieces_heard:
            skipped = sum(map(len, self.pieces[: self.pieces_heard]))
            self.pieces_heard = len(self.pieces)
            signal = carried(self.radiated(True)[skipped:], self.rate, self.frequency)
            for air in self.air.listeners:
                air.arrive(signal)
        return super().stop()

    def work(self, inputs, _):
        if self.is_gone():
            return 0
        self.air.require(np.abs(inputs[0].view(np.float32)).max() < 1, "samples must be below 1")
        self.pieces.append(inputs[0].copy())
        return len(inputs[0])


class HackRFSink(SoapySettings, Sink):
    def radiated(self, closed_at_once):
        samples = np.concatenate(self.pieces)
        buffers = len(samples) // HACKRF_BUFFER - (HACKRF_BUFFERS_QUEUED if closed_at_once else 0)
        first, end = HACKRF_BUFFERS_LOST_AT_START * HACKRF_BUFFER, max(0, buffers) * HACKRF_BUFFER
        return eight_bits(samples[first:end])


class UsrpSink(UhdSettings, Sink):
    def __init__(self, air, length_key):
        super().__init__(air, "usrp")
        air.require(length_key, "without a length tag, an idle sink underflows")
        self.length_key = pmt.intern(length_key)
        self.taken = self.burst_end = 0
        self.burst_times = []

    def work(self, inputs, outputs):
        if self.is_gone():
            return 0
        lengths = self.get_tags_in_window(0, 0, len(inputs[0]), self.length_key)
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("tx_time")):
            at_start = any(length.offset == tag.offset for length in lengths)
            self.air.require(at_start, "a time must be on a burst's first sample")
            self.air.require(pmt.is_tuple(tag.value), "a time is seconds and a fraction")
            self.burst_times.append(pmt.to_python(tag.value))
        for tag in lengths:
            start = self.taken + tag.offset - self.nitems_read(0)
            self.air.require(start == self.burst_end, "a burst must start where the last one ended")
            self.burst_end = start + pmt.to_long(tag.value)
        self.taken += len(inputs[0])
        self.air.require(self.taken <= self.burst_end, "samples outside a burst are dropped")
        return super().work(inputs, outputs)

    def radiated(self, closed_at_once):
        self.air.require(self.taken == self.burst_end, "the last burst has no end")
        return np.concatenate(self.pieces)


def carried(samples, sent_rate, sent_at):
    """For Air.arrive: what a sink radiated, 20 dB weaker, for a radio of the same kind."""

    def signal(rate, tuned_to):
        assert rate == sent_rate
        turns = np.arange(len(samples)) * (sent_at - tuned_to) / rate
        return (0.1 * samples * np.exp(2j * np.pi * turns)).astype(np.complex64)

    return signal


def eight_bits(samples):
    return (np.round(samples * 127) / 127).astype(np.complex64)
