"""The integer functions and the network, written from docs/formats/predictive.md alone."""

import math

import numpy as np

ONE = 1 << 16
LAST_STEP = 6144


def exponentials():
    value = 1 << 46
    for _ in range(LAST_STEP + 1):
        yield value >> 16
        value -= value * 65408 >> 24


E = np.array(list(exponentials()))


def steps(scores):
    return np.minimum((scores.max(axis=-1, keepdims=True) - scores) >> 8, LAST_STEP)


def width(x):
    return int(x).bit_length()


def lg(x):
    x = max(int(x), 1)
    top = width(x) - 1
    return top * ONE + (x << 16 >> top) - ONE


def bits(part, whole):
    return lg(whole) - lg(part)


def divide(dividend, divisor):
    """The pages' `/`, which differs from Python's `//` below zero."""
    return dividend // divisor if dividend >= 0 else -(-dividend // divisor)


def stored(x):
    return x.astype(np.int32).astype(np.int64)


def magnitudes(x):
    return np.where(x >= 0, x, -x - 1)


def gelu(x):
    s = np.minimum((np.abs(x) + 128) >> 8, 2048)
    p = E[np.minimum(((104580 + (4676 * s * s >> 16)) * s + 32768) >> 16, LAST_STEP)]
    return np.maximum(x, 0) - np.where(s < 2048, 256 * s * p // (p + (1 << 30)), 0)


class Linear:
    def __init__(self, data, inputs, outputs):
        padded = -(-outputs // 16) * 16
        self.scales = data.reals(padded)[:outputs]
        self.biases = data.reals(padded)[:outputs]
        tiles = np.frombuffer(data.take(padded * inputs), np.int8).reshape(-1, inputs // 2, 16, 2)
        self.weights = tiles.transpose(0, 2, 1, 3).reshape(padded, inputs)[:outputs]

    def __call__(self, x):
        m = magnitudes(x)
        greatest, total = int(m.max()), int(m.sum())
        h = 1
        while greatest >> h >= 32767 or (total >> h) + 2 * len(x) >= 1 << 24:
            h += 1
        rounded = (x + (1 << (h - 1))) >> h
        sums = np.einsum("oi,i", self.weights, rounded.astype(np.int32)).astype(np.int64)
        return stored((sums * self.scales >> (30 - h)) + self.biases)


class Norm:
    def __init__(self, data, size):
        self.gains = data.reals(size)
        self.biases = data.reals(size)

    def __call__(self, x):
        h = max(0, width(magnitudes(x).max()) - 23)
        centred = (x >> h) - (divide(int(x.sum()), len(x)) >> h)
        reciprocal = (1 << 46) // math.isqrt(int(centred @ centred) // len(x) + 42950)
        return stored(((centred * reciprocal >> 30) * self.gains >> 16) + self.biases)


class Layer:
    def __init__(self, data, size, inner_size, heads):
        self.heads = heads
        self.attention_norm = Norm(data, size)
        self.attention_in = Linear(data, size, 3 * size)
        self.attention_out = Linear(data, size, size)
        self.perceptron_norm = Norm(data, size)
        self.perceptron_in = Linear(data, size, inner_size)
        self.perceptron_out = Linear(data, inner_size, size)

    def __call__(self, x, past):
        """`past` holds the keys and values of each position so far, and gains this one's."""
        query, key, value = self.attention_in(self.attention_norm(x)).reshape(3, self.heads, -1)
        past.append((key, value))
        keys, values = np.array(past).transpose(1, 2, 0, 3)
        e = E[steps(np.einsum("hpi,hi->hp", keys >> 4, query >> 4) >> 8)]
        shares = e * ((1 << 60) // e.sum(axis=1, keepdims=True)) >> 36
        attended = np.einsum("hpi,hp->hi", values, shares) >> 24
        x = stored(x + self.attention_out(attended.ravel()))
        return stored(x + self.perceptron_out(gelu(self.perceptron_in(self.perceptron_norm(x)))))


class Network:
    def __init__(self, data, shared_layers=None):
        pieces, self.window, size, inner_size, layers, heads = data.varints(6)
        self.embedding = Linear(data, size, pieces)
        self.embedding_gains = data.reals(size)
        self.positions = data.reals(self.window * size).reshape(self.window, size)
        self.final_norm = Norm(data, size)
        if data.is_spent() and shared_layers:
            data = shared_layers
        self.layers = [Layer(data, size, inner_size, heads) for _ in range(layers)]

    def embed(self, piece, position):
        row = self.embedding.weights[piece].astype(np.int64) * self.embedding.scales[piece] >> 14
        return stored((row * self.embedding_gains >> 16) + self.positions[position])


class NetworkRun:
    """A network's state within one message. `opening` is what it reads before the message."""

    def __init__(self, network, opening):
        self.network = network
        self.opening = opening
        self.start([])

    def start(self, pieces):
        self.window = []
        self.pasts = [[] for _ in self.network.layers]
        for piece in self.opening + pieces:
            self.read(piece)

    def read(self, piece):
        if len(self.window) == self.network.window:
            kept = (self.network.window - len(self.opening) + 1) // 3
            self.start(self.window[len(self.window) - kept :])
        self.x = self.network.embed(piece, len(self.window))
        self.window.append(piece)
        for layer, past in zip(self.network.layers, self.pasts):
            self.x = layer(self.x, past)

    def logits(self):
        return self.network.embedding(self.network.final_norm(self.x))
