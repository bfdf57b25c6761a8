"""Trains the network of `world` on what prepare.py has put in WORK.

All predictors share its layers, which start from those of `english`. Each predictor's folder gets
a GPT-2 checkpoint. Run it again to resume.
"""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch
from heads import Head, number_traits
from muon import Muon
from network import Block
from prepare import IGNORED, WINDOW, Plan, read_plans
from safetensors.torch import save_file
from shipped_english import read_english
from torch import Tensor, nn
from torch.nn import functional

WIDTH, LAYERS, HEADS = 192, 5, 6
# A turn is some rows of one predictor. Turns pass through the layers in pairs.
ROWS_PER_TURN, TURNS_PER_STEP = 8, 10
WARM_UP_STEPS, DECAY_FROM = 30, 0.35
CHECKPOINT_STEPS = 100
IN_ENGLISH = {"chat", "amateur", "warnings"}


class Layers(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.wpe = nn.Embedding(WINDOW, WIDTH)
        self.h = nn.ModuleList(Block(WIDTH, HEADS) for _ in range(LAYERS))

    def forward(self, x: Tensor, positions: Tensor) -> Tensor:
        """A row holds several messages; none attends to another."""
        column = torch.arange(WINDOW)
        back = column[:, None] - column[None, :]
        mask = torch.where((back >= 0) & (back <= positions[:, :, None]), 0.0, -1e9)[:, None]
        x = x + self.wpe(positions)
        for block in self.h:
            x = block(x, mask)
        return x


class World(nn.Module):
    def __init__(self, vocabularies: list[list[bytes]]) -> None:
        super().__init__()
        numbers = number_traits(vocabularies)
        self.layers = Layers()
        self.trait_vectors = nn.Parameter(torch.zeros(len(numbers) + 1, WIDTH))
        self.heads = [Head(pieces, numbers, WIDTH) for pieces in vocabularies]
        self.registered_heads = nn.ModuleList(self.heads)

    def losses(self, turns: list[tuple[int, Tensor]], layers: Callable[..., Tensor]) -> Tensor:
        """Nats a piece, for each predictor's rows."""
        heads, batches = [self.heads[number] for number, _ in turns], [rows for _, rows in turns]
        tables = [head.embedding(self.trait_vectors) for head in heads]
        inputs = [
            functional.embedding(rows[:, 0], table) + head.language
            for head, table, rows in zip(heads, tables, batches)
        ]
        outputs = layers(torch.cat(inputs), torch.cat(batches)[:, 2]).chunk(len(turns))
        losses = []
        for head, table, rows, output in zip(heads, tables, batches, outputs):
            logits = functional.linear(head.ln_f(output).flatten(0, 1), table, head.output_bias)
            targets = rows[:, 1].flatten()
            losses.append(functional.cross_entropy(logits, targets, ignore_index=IGNORED))
        return torch.stack(losses)


def turns_of(plans: list[Plan], rows: list[Tensor]) -> Iterator[tuple[int, Tensor]]:
    """Each turn goes to the predictor that is furthest behind its share."""
    taken = [0] * len(plans)
    # Rows keep their order, so that lines repeat as late as they can. But packing has sorted
    # neighbours by length, which a shuffle within blocks undoes.
    shuffle = np.random.default_rng(1).permutation(256)
    while True:
        number = min(range(len(plans)), key=lambda n: (taken[n] + 0.5) / plans[n].share)
        block, within = divmod(np.arange(ROWS_PER_TURN) + ROWS_PER_TURN * taken[number], 256)
        taken[number] += 1
        yield number, rows[number][(block * 256 + shuffle[within]) % len(rows[number])].long()


def token_of(piece: bytes) -> str:
    """As GPT-2's vocab.json spells it."""
    hidden = [*range(0x21), *range(0x7F, 0xA1), 0xAD]
    spelled = "".join(chr(0x100 + hidden.index(b) if b in hidden else b) for b in piece)
    return spelled or "<|endoftext|>"


@torch.no_grad()
def export(world: World, head: Head, folder: Path) -> None:
    """GPT-2 stores each layer's matrices as inputs by outputs."""
    tensors = {
        name: (tensor.T if ".c_" in name and tensor.ndim == 2 else tensor).contiguous()
        for name, tensor in world.layers.state_dict().items()
    }
    tensors["wpe.weight"] = tensors["wpe.weight"] + head.language
    tensors["wte.weight"] = head.embedding(world.trait_vectors)
    tensors |= {"output_bias": head.output_bias.data, **head.ln_f.state_dict(prefix="ln_f.")}
    save_file(tensors, folder / "model.safetensors")
    sizes = {"vocab_size": len(head.pieces), "n_positions": WINDOW, "n_embd": WIDTH}
    config = {"model_type": "gpt2", "n_layer": LAYERS, "n_head": HEADS, **sizes}
    (folder / "config.json").write_text(json.dumps(config))
    tokens = {token_of(piece): number for number, piece in enumerate(head.pieces)}
    (folder / "vocab.json").write_text(json.dumps(tokens))


def start_from_english(world: World, plans: list[Plan], rows: list[Tensor]) -> None:
    pieces, tensors = read_english(Path(__file__).parent.parent / "english.nlcm")
    world.layers.load_state_dict({name: tensors[name] for name in world.layers.state_dict()})
    for head, plan, table in zip(world.heads, plans, rows):
        head.start_from(pieces, tensors, table[:, 1].flatten().long(), plan.name in IN_ENGLISH)


def optimisers_of(world: World) -> list[torch.optim.Optimizer]:
    matrices = [p for p in world.layers.h.parameters() if p.ndim == 2]
    groups = [
        {"params": [head.own for head in world.heads], "lr": 0.012, "weight_decay": 0.05},
        {"params": [world.trait_vectors, world.layers.wpe.weight], "lr": 0.004},
        {"params": [p for p in world.parameters() if p.ndim == 1], "lr": 0.003, "weight_decay": 0},
    ]
    adam = torch.optim.AdamW(groups, betas=(0.8, 0.98), weight_decay=0.03, fused=True)
    return [Muon(matrices, 0.009, 0.03), adam]


def train(work: Path, steps: int) -> None:
    torch.manual_seed(1)
    plans = read_plans()
    folders = [work / plan.name for plan in plans]
    rows = [torch.from_numpy(np.load(folder / "rows.npz")["training"]) for folder in folders]
    descriptions = [json.loads((folder / "predictor.json").read_text()) for folder in folders]
    world = World([[bytes.fromhex(piece) for piece in d["pieces"]] for d in descriptions])
    optimisers = optimisers_of(world)
    peaks = [group["lr"] for o in optimisers for group in o.param_groups]
    first, checkpoint = 0, work / "checkpoint.pt"
    parts: list[nn.Module | torch.optim.Optimizer] = [world, *optimisers]
    if checkpoint.exists():
        first, *states = torch.load(checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)
    else:
        start_from_english(world, plans, rows)

    layers = torch.compile(world.layers, dynamic=False)
    turns, started = turns_of(plans, rows), time.monotonic()
    recent = np.zeros(len(plans))
    for step in range(steps):
        pairs = [[next(turns), next(turns)] for _ in range(TURNS_PER_STEP // 2)]
        if step < first:
            continue
        rate = min((step + 1) / WARM_UP_STEPS, 1.0, 0.02 + (1 - step / steps) / (1 - DECAY_FROM))
        for group, peak in zip((g for o in optimisers for g in o.param_groups), peaks):
            group["lr"] = peak * rate
        world.trait_vectors.grad = torch.zeros_like(world.trait_vectors)
        for pair in pairs:
            losses = world.losses(pair, layers)
            losses.sum().backward()
            for (number, _), loss in zip(pair, losses.tolist()):
                recent[number] += (loss - recent[number]) * (0.1 if recent[number] else 1)
        for optimiser in optimisers:
            optimiser.step()
            optimiser.zero_grad()
        if step % 10 == 0:
            nats = " ".join(f"{plan.name} {loss:.2f}" for plan, loss in zip(plans, recent))
            print(f"step {step}/{steps}, {time.monotonic() - started:.0f} s: {nats}", flush=True)
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            torch.save([step + 1, *(part.state_dict() for part in parts)], work / "partial.pt")
            (work / "partial.pt").replace(checkpoint)
            for head, folder in zip(world.heads, folders):
                export(world, head, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--steps", type=int, default=2100)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    torch.set_num_threads(arguments.threads)
    torch.set_flush_denormal(True)
    train(arguments.work, arguments.steps)


if __name__ == "__main__":
    main()
