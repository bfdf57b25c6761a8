"""What each predictor adds to the shared layers: its embedding, its positions and its last norm."""

from collections import Counter
from typing import Any

import torch
from pieces import splitter
from torch import Tensor, nn
from torch.nn import functional

NO_TRAIT = 0
LEAST_TRAIT_COUNT = 2


def traits_of(piece: bytes) -> list[str]:
    """What a piece has in common with others, in its own language and in the rest."""
    text = piece.decode(errors="backslashreplace")
    word = text.strip().lower()
    shape = f"{text[:1] == ' '} {text.strip()[:1].isupper()} {word.isalpha()} {word.isdigit()}"
    start, ending = text.lower()[:3], word[-2:]
    return [f"is {text}", f"word {word}", f"< {start}", f"> {ending}", f". {word[-1:]}", shape]


def number_traits(vocabularies: list[list[bytes]]) -> dict[str, int]:
    counts = Counter(t for pieces in vocabularies for piece in pieces for t in traits_of(piece))
    common = (trait for trait, count in counts.items() if count >= LEAST_TRAIT_COUNT)
    return {trait: number for number, trait in enumerate(common, NO_TRAIT + 1)}


class SumOfTraits(torch.autograd.Function):
    """embedding_bag, whose own backward pass sorts the indices anew at every step."""

    @staticmethod
    def forward(context: Any, vectors: Tensor, head: "Head") -> Tensor:
        context.vectors, context.head = vectors, head
        return functional.embedding_bag(head.traits, vectors.detach(), mode="sum")

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, None]:
        head = context.head
        sums = functional.embedding_bag(head.bearers, gradient, head.first_bearers, mode="sum")
        context.vectors.grad.index_add_(0, head.used_traits, sums)
        context.vectors.grad[NO_TRAIT] = 0
        return None, None


class Head(nn.Module):
    def __init__(self, pieces: list[bytes], trait_numbers: dict[str, int], width: int) -> None:
        super().__init__()
        self.pieces = pieces
        self.own = nn.Parameter(torch.zeros(len(pieces), width))
        self.output_bias = nn.Parameter(torch.zeros(len(pieces)))
        self.language = nn.Parameter(torch.zeros(width))
        self.ln_f = nn.LayerNorm(width)
        numbers = [[trait_numbers.get(t, NO_TRAIT) for t in traits_of(p)] for p in pieces]
        self.traits = torch.tensor(numbers)
        ordered, places = self.traits.flatten().sort()
        self.bearers = places // self.traits.shape[1]
        self.used_traits, counts = ordered.unique_consecutive(return_counts=True)
        self.first_bearers = counts.cumsum(0) - counts

    @torch.no_grad()
    def start_from(
        self, english: list[bytes], tensors: dict[str, Tensor], targets: Tensor, is_english: bool
    ) -> None:
        """A piece starts as its English spelling does; faintly, where that means another thing."""
        table, ranks = tensors["wte.weight"], {piece: rank for rank, piece in enumerate(english)}
        split = splitter(english).encode_ordinary
        self.own.normal_(std=0.25 * float(table.std()))
        for row, piece in enumerate(self.pieces):
            if piece in ranks and piece.isascii():
                keeps_meaning = is_english or not piece.strip().isalpha()
                self.own[row] = table[ranks[piece]] * (1 if keeps_meaning else 0.4)
            elif piece.isascii():
                self.own[row] += 0.4 * table[split(piece.decode())].mean(0)
        self.ln_f.load_state_dict({part: tensors[f"ln_f.{part}"] for part in ("weight", "bias")})
        counts = torch.bincount(targets[targets >= 0], minlength=len(self.pieces)) + 0.5
        self.output_bias.copy_(counts.log() - counts.log().mean())

    def embedding(self, trait_vectors: Tensor) -> Tensor:
        summed: Tensor = SumOfTraits.apply(trait_vectors, self)
        return self.own + summed
