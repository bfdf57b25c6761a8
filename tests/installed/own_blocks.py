"""Under `./gr-nlc run`, Companion must take the build's blocks and not the installed ones."""

import logging
import sys

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

logging.disable(logging.WARNING)
platform = Platform(version=gr.version(), prefs=gr.prefs())
platform.build_library()
source = platform.blocks["nlc_station"].loaded_from
if "/stage/" not in source:
    sys.exit(f"the checkout's Companion takes {source}")
