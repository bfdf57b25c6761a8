import numpy as np
import pytest
from gnuradio.nlc.radios import tuning
from link_helpers import demodulate, modulate


@pytest.mark.parametrize(
    "freq, low, high",
    [
        (433.92e6, 433.05e6, 434.79e6),
        (434.7e6, 433.05e6, 434.79e6),
        (433.1e6, 433.05e6, 434.79e6),
        (434.95e6, 430e6, 435e6),
        (145.75e6, 144e6, 145.8e6),
        (869.525e6, 869.4e6, 869.65e6),
        (927.9e6, 902e6, 928e6),
    ],
)
def test_the_leak_and_the_image_stay_in_the_band_and_off_the_channel(freq, low, high):
    offset = tuning.transmit_offset(freq)
    assert abs(offset) > 20e3 + 6.5e3
    assert low < freq + 2 * offset - 6.5e3 and freq + 2 * offset + 6.5e3 < high
    assert f"image at {(freq + 2 * offset) / 1e6:.3f} MHz, inside" in tuning.describe(freq, offset)


def test_every_listed_band_has_room_wherever_the_channel_is():
    for band in tuning.BANDS:
        for freq in np.linspace(band.low + 30e3, band.high - 30e3, 41):
            assert "MHz, inside" in tuning.describe(freq, tuning.transmit_offset(freq)), freq


def test_a_band_that_is_too_narrow_or_unknown_is_said_to_be():
    wide = tuning.transmit_offset(869.525e6, symbol_rate=50e3)
    assert abs(wide) > 20e3 + 1.35 * 25e3
    assert "NOT both safely inside 869.4 to 869.65 MHz" in tuning.describe(869.525e6, wide, 50e3)
    assert "check that your band" in tuning.describe(315e6, tuning.transmit_offset(315e6))


@pytest.mark.parametrize("freq", [433.92e6, 869.525e6])
def test_a_receiver_hears_a_burst_once_beside_its_leak_and_image(freq):
    rate, offset = 1e6, tuning.transmit_offset(freq)
    sent = modulate([b"once"], rate, -offset, pad_before=20_000, pad_after=20_000)
    twenty_db_down = 0.1
    radiated = sent + twenty_db_down * (sent.conj() + 0.8)
    heard = demodulate(radiated.astype(np.complex64), rate, -offset)
    assert [payload for payload, _ in heard] == [b"once"]
