"""A USRP's ports and gains differ with its daughterboard, so these ask a gr-uhd block for them."""

from gnuradio import gr

# One cable serves both ways on this port.
SHARED_PORT = "TX/RX"


def select_port(radio: gr.basic_block, wanted: str | None = None) -> str:
    """Selects `wanted`, or TX/RX, or else keeps the device's choice. Returns the port in use."""
    ports = list(radio.get_antennas(0))
    if wanted is not None and wanted not in ports:
        raise ValueError(f"this USRP has no port {wanted}, only: {', '.join(ports)}")
    if wanted is not None or SHARED_PORT in ports:
        radio.set_antenna(SHARED_PORT if wanted is None else wanted, 0)
    return radio.get_antenna(0)


def gain_range(radio: gr.basic_block) -> tuple[float, float]:
    """The lowest and the highest gain, in dB."""
    gains = radio.get_gain_range(0)
    return gains.start(), gains.stop()
