"""Fits a perceptron to the records of nlc-record-context, and writes its weights.

usage: fit.py token|number RECORDS OUTPUT
"""

import sys
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float32]

# For each perceptron: its features, its first question, and how many questions it has.
SHAPES = {"token": (46, 0, 8), "number": (32, 8, 13)}
HIDDEN = 48
ONE = 1 << 16
WEIGHT_UNIT = 256
STEPS = 60000
BATCH = 512
RATE = 0.012
DECAY = 0.01


def with_bias(rows: Array) -> Array:
    return np.hstack([np.ones((len(rows), 1), np.float32), rows])


class Perceptron:
    def __init__(self, features: int, questions: int, random: np.random.Generator) -> None:
        self.hidden = random.normal(0, features**-0.5, (HIDDEN, 1 + features)).astype(np.float32)
        self.output = np.zeros((questions, 1 + HIDDEN), np.float32)

    def run(self, records: NDArray[np.int32]) -> tuple[float, list[Array]]:
        """The bits that the answers cost, and the gradients of the mean cost."""
        question, answer = records[:, 1], records[:, 2].astype(np.float32)
        values = records[:, 3:].astype(np.float32) / np.float32(ONE)
        inputs = with_bias(values[:, 1:])
        units = with_bias(np.maximum(inputs @ self.hidden.T, 0))
        rows = self.output[question]
        odds = np.clip(values[:, 0] + np.einsum("ij,ij->i", units, rows), -30, 30)
        error = (1 / (1 + np.exp(-odds)) - answer)[:, None] / len(records)
        asked = np.eye(len(self.output), dtype=np.float32)[question]
        gradients = [(error * rows * (units > 0))[:, 1:].T @ inputs, (asked * error).T @ units]
        return float(np.logaddexp(0, odds * (1 - 2 * answer)).sum() / np.log(2)), gradients

    def fit(self, records: NDArray[np.int32], random: np.random.Generator) -> None:
        """AdamW, with a rate that falls to zero."""
        weights = [self.hidden, self.output]
        moments = [(np.zeros_like(part), np.zeros_like(part)) for part in weights]
        for step in range(STEPS):
            _, gradients = self.run(records[random.integers(len(records), size=BATCH)])
            rate = RATE * min((step + 1) / 500, 1 - step / STEPS)
            for part, gradient, (mean, square) in zip(weights, gradients, moments):
                mean += 0.1 * (gradient - mean)
                square += 0.005 * (gradient**2 - square)
                part -= rate * (mean / (np.sqrt(square) + 1e-7) + DECAY * part)

    def text(self) -> str:
        rows = [np.rint(row * WEIGHT_UNIT).astype(int) for row in [*self.hidden, *self.output]]
        return "".join(",".join(map(str, row)) + ",\n" for row in rows)


def main() -> None:
    features, first_question, questions = SHAPES[sys.argv[1]]
    records = np.fromfile(sys.argv[2], np.int32).reshape(-1, 4 + features)
    records[:, 1] -= first_question
    is_held_back = records[:, 0] % 20 == 0
    random = np.random.default_rng(1)
    perceptron = Perceptron(features, questions, random)
    perceptron.fit(records[~is_held_back], random)
    Path(sys.argv[3]).write_text(perceptron.text())
    held = records[is_held_back]
    for question in range(questions):
        bits, _ = perceptron.run(held[held[:, 1] == question])
        samples = len(np.unique(held[:, 0]))
        print(f"question {first_question + question}: {bits / samples:.2f} bits a held-back sample")


if __name__ == "__main__":
    main()
