"""--ping: tests the path to another station, in both directions."""

import json
import statistics
from typing import Any

from gnuradio import nlc
from gnuradio.nlc.pdus import Metadata

from . import wording
from .conversation import Conversation
from .interruption import Interruption

# A station's status has these, as far as the modems measure them. Remote ones are of the message
# at the other station, and the others of its acknowledgement here.
FIGURES = ["round_trip", "delay", "remote_snr_db", "remote_freq_offset", "snr_db", "freq_offset"]


def spread(values: list[float]) -> dict[str, float] | None:
    if not values:
        return None
    return {"min": min(values), "mean": statistics.fmean(values), "max": max(values)}


def both_ways(figures: Metadata) -> list[str]:
    ends = {"there": wording.signal(figures, "remote_"), "here": wording.signal(figures)}
    return [f"{end} {', '.join(signal)}" for end, signal in ends.items() if signal]


def line_of(ping: Metadata) -> str:
    if not ping["delivered"]:
        return f"ping {ping['number']}: FAILED: {nlc.printable(ping['error'])}"
    tries = wording.counted(ping["tries"], "try", "tries")
    outcome = f"ping {ping['number']}: delivered, {tries}, round trip {ping['round_trip']:.2f} s"
    return "; ".join([outcome, *both_ways(ping)])


def summary_of(report: Metadata) -> list[str]:
    lines = [
        f"{report['to']}: {report['delivered']} of {report['sent']} delivered, "
        f"{report['first_try']} at the first try"
    ]
    if report["round_trip"]:
        words = "round trip: least {min:.2f} s, mean {mean:.2f} s, most {max:.2f} s"
        lines.append(words.format_map(report["round_trip"]))
    means = {name: report[name]["mean"] for name in FIGURES if report[name]}
    if signals := both_ways(means):
        lines.append(f"mean signal: {'; '.join(signals)}")
    return lines


class Pinger:
    """Make it before the conversation starts."""

    def __init__(self, conversation: Conversation, to: str, as_json: bool) -> None:
        self.conversation = conversation
        self.terminal = conversation.terminal
        self.to = to
        self.as_json = as_json
        self.pings: list[Metadata] = []
        conversation.show_status = self.note
        if as_json:
            # Standard output is for the report alone.
            conversation.show = self.terminal.tell

    def run(self, count: int, interruption: Interruption) -> None:
        """Sends each once the last has ended, so that none waits behind another."""
        conversation = self.conversation

        def has_ended() -> bool:
            return conversation.unsettled() == 0 or conversation.has_lost_radio()

        for number in range(1, count + 1):
            if interruption.cause or conversation.has_lost_radio():
                return
            conversation.send(f"ping {number} of {count}".encode(), self.to)
            interruption.wait_until(has_ended)

    def note(self, _: bytes, status: Metadata) -> None:
        if status["state"] == "sent":
            return
        ping = {
            "number": status["id"],
            "delivered": status["state"] == "delivered",
            "tries": status.get("tries", 0),
            **{name: status.get(name) for name in [*FIGURES, "error"]},
        }
        self.pings.append(ping)
        self.conversation.show(line_of(ping))

    def report(self) -> dict[str, Any]:
        delivered = [ping for ping in self.pings if ping["delivered"]]
        report = {
            "from": self.conversation.station.callsign(),
            "to": self.to,
            "sent": len(self.pings),
            "delivered": len(delivered),
            "first_try": sum(ping["tries"] == 1 for ping in delivered),
        }
        for name in FIGURES:
            report[name] = spread([ping[name] for ping in delivered if ping[name] is not None])
        return report | {"pings": self.pings}

    def show_report(self) -> None:
        report = self.report()
        for line in [json.dumps(report)] if self.as_json else summary_of(report):
            self.terminal.show(line)
