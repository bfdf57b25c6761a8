"""--ping: tests the path to another station, in both directions."""

import json
import statistics
from typing import Any

from nlc_core import Attempt, Status, printable
from nlc_core.radio import Radio

from . import wording
from .terminal import Terminal
from .text_view import TextView
from .view import Message

# A status has these, as far as the modems measure them. Remote ones are of the message
# at the other station, and the others of its acknowledgement here.
FIGURES = ["round_trip", "delay", "remote_snr_db", "remote_freq_offset", "snr_db", "freq_offset"]

Report = dict[str, Any]


def spread(values: list[float]) -> dict[str, float] | None:
    if not values:
        return None
    return {"min": min(values), "mean": statistics.fmean(values), "max": max(values)}


def both_ways(figures: Report) -> list[str]:
    ends = {
        end: wording.signal(figures.get(f"{prefix}snr_db"), figures.get(f"{prefix}freq_offset"))
        for end, prefix in [("there", "remote_"), ("here", "")]
    }
    return [f"{end} {', '.join(signal)}" for end, signal in ends.items() if signal]


def line_of(ping: Report) -> str:
    if not ping["delivered"]:
        return f"ping {ping['number']}: FAILED: {printable(ping['error'])}"
    tries = wording.counted(ping["tries"], "try", "tries")
    outcome = f"ping {ping['number']}: delivered, {tries}, round trip {ping['round_trip']:.2f} s"
    return "; ".join([outcome, *both_ways(ping)])


def summary_of(report: Report) -> list[str]:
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


class PingView(TextView):
    """Shows how each of our messages has ended, and keeps that for a report."""

    def __init__(self, terminal: Terminal, radio: Radio, as_json: bool) -> None:
        super().__init__(terminal, radio)
        self.as_json = as_json
        self.pings: list[Report] = []
        if as_json:
            # Standard output is for the report alone.
            self.show, self.is_screen = terminal.tell, False

    def attempt(self, message: Message, event: Attempt) -> None:
        """A ping's line counts its tries."""

    def status(self, message: Message, status: Status) -> None:
        if status.state == "delivered":
            self.note(message, status.tries, {name: getattr(status, name) for name in FIGURES})
        elif status.state == "failed":
            self.note(message, status.tries, {"error": status.cause})

    def not_sent(self, message: Message, cause: str) -> None:
        self.note(message, 0, {"error": cause})

    def note(self, message: Message, tries: int, outcome: Report) -> None:
        ping = {"number": message.number, "delivered": "error" not in outcome, "tries": tries}
        self.pings.append(ping | {name: outcome.get(name) for name in [*FIGURES, "error"]})
        self.show(line_of(self.pings[-1]))

    def report(self, callsign: str, to: str) -> Report:
        delivered = [ping for ping in self.pings if ping["delivered"]]
        report: Report = {
            "from": callsign,
            "to": to,
            "sent": len(self.pings),
            "delivered": len(delivered),
            "first_try": sum(ping["tries"] == 1 for ping in delivered),
        }
        for name in FIGURES:
            report[name] = spread([ping[name] for ping in delivered if ping[name] is not None])
        return report | {"pings": self.pings}

    def show_report(self, callsign: str, to: str) -> None:
        report = self.report(callsign, to)
        for line in [json.dumps(report)] if self.as_json else summary_of(report):
            self.terminal.show(line)
