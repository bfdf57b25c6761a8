"""Natural Language Compression for GNU Radio: text in the fewest bits, for slow links."""

from .audio import audio_radio  # noqa: F401
from .gmsk import gmsk_rx, gmsk_tx  # noqa: F401
from .kiss import kiss_modem  # noqa: F401
from .mesh import meshcore_radio, meshtastic_radio  # noqa: F401
from .nlc_python import *  # noqa: F401, F403
from .paths import radio_path  # noqa: F401
from .qt import chat_widget  # noqa: F401
from .radios.hackrf import hackrf_radio  # noqa: F401
from .radios.replay import recording_radio  # noqa: F401
from .radios.usrp import usrp_radio  # noqa: F401
from .tnc import kiss_server  # noqa: F401
