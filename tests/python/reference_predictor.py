"""A predictor's counts, experts and gate, written from docs/formats/predictive.md alone."""

import re

import numpy as np
from reference_network import ONE, E, Linear, Network, NetworkRun, bits, divide, lg, steps, width

FIRST_TABLE_EXPERT = 9


class Expert:
    """One that speaks. It has an entry for each of `pieces`, where a piece may come again."""

    def __init__(self, pieces, weights=1, evidence=0, coverage=0):
        self.pieces = np.asarray(pieces)
        self.weights = np.full(len(pieces), weights)
        self.evidence, self.coverage = evidence, coverage
        self.total = int(self.weights.sum())
        self.excess_bits = max(0, width(self.total) - 30)

    def probability(self, piece):
        weight = int(self.weights[self.pieces == piece].sum())
        return (weight >> self.excess_bits << 32) // (self.total >> self.excess_bits)

    def features_3_to_7(self, network):
        d = self.excess_bits
        agreement = int((self.weights >> d) @ network.weights[self.pieces]) // (self.total >> d)
        return [
            lg(len(self.pieces)) // 4,
            bits(agreement, network.total) // 8 - ONE,
            bits(self.weights.max(), self.total) // 4,
            self.evidence * ONE // 8,
            self.coverage * ONE // 8,
        ]


def expert(pieces, *details, **named_details):
    """None stands for a silent one."""
    return Expert(pieces, *details, **named_details) if len(pieces) else None


class Node:
    def __init__(self, data):
        count = data.varint()
        evidence, coverage = divmod(data.byte(), 16)
        pieces, weights, sizes = [], [], {}
        piece = -1
        for _ in range(count):
            piece += 1 + data.varint()
            has_node, code = divmod(data.byte(), 128)
            pieces.append(piece)
            weights.append([16, 19, 23, 27][code % 4] << (code // 4))
            if has_node:
                sizes[piece] = data.varint()
        self.expert = expert(pieces, weights, evidence, coverage)
        self.unread = {piece: data.part(size) for piece, size in sizes.items()}
        self.children = {}

    def child(self, piece):
        if piece in self.unread:
            self.children[piece] = Node(self.unread.pop(piece))
        return self.children.get(piece)


class Table:
    def __init__(self, data):
        shortest, longest = data.varints(2)
        self.lengths = range(shortest, longest + 1)
        self.root = None if data.is_spent() else Node(data)

    def expert(self, history, length):
        node = self.root if length <= len(history) else None
        for piece in history[len(history) - length :]:
            node = node and node.child(piece)
        return node and node.expert


class Predictor:
    def __init__(self, vocabulary, network, tables, gate, shared_layers=None):
        self.texts = [vocabulary.string() for _ in range(vocabulary.varint())]
        self.end = self.texts.index(b"")
        self.line_feed = self.texts.index(b"\n")
        self.network = Network(network, shared_layers)
        self.tables = [Table(table) for table in tables]
        self.expert_count = FIRST_TABLE_EXPERT + sum(len(table.lengths) for table in self.tables)
        self.gate_in = Linear(gate, 12 + 8 * self.expert_count, 48)
        self.gate_out = Linear(gate, 48, self.expert_count)

        self.continuation_bytes = expert(self.matching(rb"[\x80-\xbf]"))
        self.other_bytes = expert(self.matching(rb"[^\x80-\xbf]"))
        digits = self.matching(rb"[0-9a-f]{1,3}")
        self.hex_digits = expert(digits, [16 ** (3 - len(self.texts[piece])) for piece in digits])

    def matching(self, pattern):
        matches = re.compile(pattern).fullmatch
        return [piece for piece, text in enumerate(self.texts) if matches(text)]


def due_after(text, due):
    for byte in text:
        if 0x80 <= byte <= 0xBF:
            due = max(0, due - 1)
        elif 0xC2 <= byte <= 0xF4:
            due = 1 + (byte >= 0xE0) + (byte >= 0xF0)
        else:
            due = 0
    return due


class Recall:
    """Experts 5 to 8."""

    def __init__(self):
        self.due = 0
        # Each of these has a value for each piece so far.
        self.pieces = np.zeros(0, int)
        self.dues = np.zeros(0, int)
        self.whole_surprises = np.zeros(0, int)
        self.repeat_lengths = np.zeros(0, int)

    def recent_experts(self, network_weights):
        places = np.flatnonzero(self.dues == self.due)
        places = places[places >= len(self.pieces) - 256]
        pieces = self.pieces[places]
        shifts = np.array([width(weight) // 2 for weight in network_weights[pieces]], int)
        return expert(pieces), expert(pieces, (self.whole_surprises[places] + 1) ** 3 << shifts)

    def repeat_experts(self):
        places = np.flatnonzero(self.repeat_lengths)
        places = places[places >= len(self.pieces) - 2047]
        surprise = self.whole_surprises[places - 1].max(initial=0)
        lengths = self.repeat_lengths[places]
        greatest = lengths.max(initial=2)
        return (
            expert(self.pieces[places], evidence=surprise // 2),
            expert(self.pieces[places[lengths == greatest]], evidence=greatest),
        )

    def take(self, piece, text, surprise):
        longer = np.minimum(self.repeat_lengths + 1, 15)
        self.repeat_lengths = np.append(0, np.where(self.pieces == piece, longer, 0))
        self.pieces = np.append(self.pieces, piece)
        self.dues = np.append(self.dues, self.due)
        self.whole_surprises = np.append(self.whole_surprises, min(surprise // ONE, 31))
        self.due = due_after(text, self.due)


class Prediction:
    """A predictor's state within one message: call `frequencies` and `take` by turns."""

    def __init__(self, predictor, opening, in_capitals, recall=None):
        self.predictor = predictor
        self.in_capitals = in_capitals
        self.run = NetworkRun(predictor.network, opening)
        self.records = [(0, 0)] * predictor.expert_count
        self.recall = recall or Recall()
        self.pieces = []
        self.last_surprise = 0
        self.usual_surprise = 6 * ONE

    def frequencies(self):
        below_top = steps(self.run.logits())
        every_piece = np.arange(len(below_top))
        sharp, flat = expert(every_piece, E[below_top]), expert(every_piece, E[below_top // 2])
        self.experts = [
            sharp,
            flat,
            expert([self.predictor.end]),
            self.predictor.continuation_bytes if self.recall.due else self.predictor.other_bytes,
            self.predictor.hex_digits,
            *self.recall.recent_experts(sharp.weights),
            *self.recall.repeat_experts(),
            *self.table_experts(),
        ]
        sharp_share, flat_share, *shares = self.shares()
        mixed = sharp.weights * ((sharp_share << 45) // sharp.total)
        mixed += flat.weights * ((flat_share << 45) // flat.total)
        frequencies = 1 + (mixed >> 31)
        for other, share in zip(filter(None, self.experts[2:]), shares):
            unit = (share << 46) // other.total
            np.add.at(frequencies, other.pieces, other.weights * unit >> 32)
        return frequencies

    def table_experts(self):
        history = [self.predictor.end, *self.pieces]
        for table in self.predictor.tables:
            for length in table.lengths:
                yield table.expert(history, length)

    def message_features(self):
        sharp, flat = self.experts[:2]
        last = self.predictor.texts[self.pieces[-1]] if self.pieces else b""
        return [
            lg(min(len(self.pieces) + 1, 128)) // 4,
            bits(1 << 30, sharp.total) // 2 - ONE,
            bits(sharp.total, flat.total) // 2 - ONE,
            bits(sharp.weights[self.predictor.end], sharp.total) // 8 - ONE,
            bits(sharp.weights[self.predictor.line_feed], sharp.total) // 8 - ONE,
            self.last_surprise // 8 - ONE,
            self.usual_surprise // 4 - 2 * ONE,
            ONE * any(sign in last for sign in b".!?"),
            ONE * last[-1:].isalnum(),
            ONE * (not last[-1:].isascii()),
            ONE * (self.recall.due > 0),
            ONE * self.in_capitals,
        ]

    def shares(self):
        """Those of the experts that speak."""
        speaking = [number for number, speaker in enumerate(self.experts) if speaker]
        features = np.zeros((len(self.experts), 8), int)
        for number in speaking:
            fast, slow = self.records[number]
            features[number, :3] = ONE, 4 * fast, 4 * slow
            if number >= 2:
                features[number, 3:] = self.experts[number].features_3_to_7(self.experts[0])
        hidden = self.predictor.gate_in(np.append(self.message_features(), features))
        g = E[steps(self.predictor.gate_out(np.maximum(hidden, 0))[speaking])]
        return ((g << 16) // g.sum()).tolist()

    def update_records(self, piece):
        p = [(int(dense.weights[piece]) << 32) // dense.total for dense in self.experts[:2]]
        p += [other.probability(piece) if other else 0 for other in self.experts[2:]]
        credits = [(own << 16) // (1 + sum(p)) for own in p]
        self.records = [
            (fast + divide(credit - fast, 3), slow + divide(credit - slow, 16))
            for credit, (fast, slow) in zip(credits, self.records)
        ]

    def take(self, piece):
        self.update_records(piece)
        self.last_surprise = bits(self.experts[0].weights[piece], self.experts[0].total)
        self.usual_surprise += divide(self.last_surprise - self.usual_surprise, 6)
        self.recall.take(piece, self.predictor.texts[piece], self.last_surprise)
        self.pieces.append(piece)
        self.run.read(piece)
