"""News for the operator, apart from the conversation."""

import sys

from gnuradio import nlc


def tell(news: object) -> None:
    print(f"nlc-chat: {nlc.printable(str(news).encode(errors='replace'))}", file=sys.stderr)
