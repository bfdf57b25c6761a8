"""Natural Language Compression without GNU Radio: text in the fewest bits, for slow links."""

from nlc_core import *  # noqa: F401, F403
