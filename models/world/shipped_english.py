"""Reads the network of `english` back from its model file, to start training from."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor

HEADER_BYTES = 25
PANEL = 16
ONE, SCALE_ONE = 2**16, 2**30


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def raw(self, size: int) -> bytes:
        self.at += size
        return self.data[self.at - size : self.at]

    def varint(self) -> int:
        byte = self.raw(1)[0]
        return byte if byte < 0x80 else byte - 0x80 + (self.varint() << 7)

    def string(self) -> bytes:
        return self.raw(self.varint())

    def numbers(self, count: int, one: int = ONE) -> Tensor:
        return torch.tensor(np.frombuffer(self.raw(4 * count), "<i4") / one).float()

    def linear(self, inputs: int, outputs: int) -> tuple[Tensor, Tensor]:
        scales, biases = self.numbers(outputs, SCALE_ONE), self.numbers(outputs)
        stored = np.frombuffer(self.raw(inputs * outputs), np.int8)
        weights = stored.reshape(-1, inputs // 2, PANEL, 2).transpose(0, 2, 1, 3)
        return torch.tensor(weights.reshape(outputs, inputs)) * scales[:, None], biases


def read_english(path: Path) -> tuple[list[bytes], dict[str, Tensor]]:
    """Its pieces, and its tensors under GPT-2's names."""
    file = Reader(path.read_bytes()[HEADER_BYTES:])
    file.string()  # The codec's name.
    for _ in "predictors", "odds", "capitals_odds":
        file.varint()
    *_, vocabulary, network = (Reader(file.string()) for _ in range(4))
    pieces = [vocabulary.string() for _ in range(vocabulary.varint())]
    _, window, width, inner, layers, heads = (network.varint() for _ in range(6))

    embedding, _ = network.linear(width, len(pieces))
    column_gains = network.numbers(width)
    tensors = {"wte.weight": embedding * column_gains}
    tensors["wpe.weight"] = network.numbers(window * width).view(window, width)
    for part in "weight", "bias":
        tensors[f"ln_f.{part}"] = network.numbers(width) / column_gains
    shapes = {"attn.c_attn": (width, 3 * width), "attn.c_proj": (width, width)}
    shapes |= {"mlp.c_fc": (width, inner), "mlp.c_proj": (inner, width)}
    for layer in range(layers):
        for name in "ln_1", "attn.c_attn", "attn.c_proj", "ln_2", "mlp.c_fc", "mlp.c_proj":
            if name in shapes:
                weight, bias = network.linear(*shapes[name])
            else:
                weight, bias = network.numbers(width), network.numbers(width)
            if name == "attn.c_attn":  # The stored queries are already divided by this.
                weight[:width] *= (width / heads) ** 0.5
                bias[:width] *= (width / heads) ** 0.5
            tensors |= {f"h.{layer}.{name}.weight": weight, f"h.{layer}.{name}.bias": bias}
    return pieces, tensors
