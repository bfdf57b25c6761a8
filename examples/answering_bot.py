#!/usr/bin/env python3
"""Answers each message that is addressed to it, with how well it was heard.

It passes its arguments to nlc-chat, for example: answering_bot.py --radio sim --callsign G4BOT
"""

import json
import sys
from subprocess import PIPE, Popen
from typing import Any

MARK = "Bot: "
QUOTED_CHARACTERS = 40


def answer_to(event: dict[str, Any]) -> str | None:
    # Not to a broadcast, nor to another such bot, or the two would never end.
    if event["kind"] != "received" or not event["to"] or event["text"].startswith(MARK):
        return None
    strength = "" if event["snr_db"] is None else f" at {event['snr_db']:.0f} dB"
    return f'{MARK}I heard "{event["text"][:QUOTED_CHARACTERS]}"{strength}.'


def main() -> int:
    command = ["nlc-chat", "--json-lines", *sys.argv[1:]]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True) as chat:
        assert chat.stdin and chat.stdout
        for line in chat.stdout:
            print(line, end="", flush=True)
            event = json.loads(line)
            if answer := answer_to(event):
                reply = {"send": answer, "to": event["sender"]}
                print(json.dumps(reply), file=chat.stdin, flush=True)
    return chat.returncode


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        pass
