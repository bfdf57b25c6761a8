"""The smallest checkpoint of GPT-2's architecture."""

import json
import struct

import numpy as np

WIDTH = 16
CONFIG = {"vocab_size": 258, "n_positions": 16, "n_embd": WIDTH, "n_layer": 1, "n_head": 2}


def write_checkpoint(folder, dtype="F32", prefix="", value=None):
    """Its weights are multiples of 1/64, which all three types hold exactly."""
    shapes = {"wte.weight": [258, WIDTH], "wpe.weight": [16, WIDTH]}
    layers = {"ln_f": [WIDTH], "h.0.ln_1": [WIDTH], "h.0.ln_2": [WIDTH]}
    layers |= {"h.0.attn.c_attn": [WIDTH, 3 * WIDTH], "h.0.attn.c_proj": [WIDTH, WIDTH]}
    layers |= {"h.0.mlp.c_fc": [WIDTH, 4 * WIDTH], "h.0.mlp.c_proj": [4 * WIDTH, WIDTH]}
    for name, shape in layers.items():
        shapes |= {f"{name}.weight": shape, f"{name}.bias": shape[-1:]}
    rng, header, data = np.random.default_rng(1), {"__metadata__": {"format": "pt"}}, b""
    for name, shape in shapes.items():
        weights = (rng.integers(-32, 32, shape) / 64 * (value or 1)).astype("<f4")
        halves = {"F16": weights.astype("<f2"), "BF16": (weights.view("<u4") >> 16).astype("<u2")}
        stored = halves.get(dtype, weights).tobytes()
        offsets = [len(data), len(data) + len(stored)]
        header[prefix + name] = {"dtype": dtype, "shape": shape, "data_offsets": offsets}
        data += stored
    visible = [*range(33, 127), *range(161, 173), *range(174, 256)]
    tokens = [*map(chr, visible), *map(chr, range(256, 256 + 68)), "th", "<|endoftext|>"]
    folder.mkdir(parents=True)
    text = json.dumps(header).encode()
    (folder / "model.safetensors").write_bytes(struct.pack("<Q", len(text)) + text + data)
    (folder / "vocab.json").write_text(json.dumps({token: i for i, token in enumerate(tokens)}))
    (folder / "config.json").write_text(json.dumps(CONFIG))
    return folder
