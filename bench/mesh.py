"""Prints the table of docs/mesh.md: how many characters of each file fit one mesh packet."""

import argparse
import bisect
import statistics
from pathlib import Path

import nlc
from nlc_core.mesh.meshcore import MeshCoreRadio
from nlc_core.mesh.meshtastic import MeshtasticRadio

SAMPLES = 40
LONGEST_TEXT = 2000


def characters_that_fit(text: str, node: nlc.PacketNode) -> int:
    def packets(length: int) -> int:
        return node.estimate(text[:length], to="G4XYZ").packets

    return bisect.bisect(range(1, len(text) + 1), 1, key=packets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="text, with a message a line")
    radios = MeshtasticRadio, MeshCoreRadio
    print("| text |", " | ".join(f"{radio.mesh_name} | as UTF-8" for radio in radios), "|")
    print("|---" * 5 + "|")
    for path in parser.parse_args().files:
        lines = nlc.read_lines(path)
        starts = range(0, len(lines), max(1, len(lines) // SAMPLES))
        texts = [" ".join(lines[start:] + lines[:start])[:LONGEST_TEXT] for start in starts]
        cells = []
        for radio in radios:
            node = nlc.PacketNode("M0ABC", mtu=radio.mtu)
            coded = [characters_that_fit(text, node) for text in texts]
            plain = [len(text.encode()[: radio.mtu].decode(errors="ignore")) for text in texts]
            cells += [statistics.median_low(coded), statistics.median_low(plain)]
        print(f"| {path.name} |", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
