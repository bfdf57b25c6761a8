"""What `import nlc` and `from gnuradio import nlc` share. Import one of those.

It has a name of its own, so that a user's nlc.py cannot hide it from the blocks.
"""

from ._native import *  # noqa: F401, F403
from .node_events import (  # noqa: F401
    Attempt,
    Datagram,
    Event,
    Incomplete,
    Received,
    Status,
    StorageFailure,
    Unreadable,
)
from .radio import Radio, RadioListener, RadioProfile, TunedPacket  # noqa: F401
