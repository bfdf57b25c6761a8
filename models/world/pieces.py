"""A predictor's vocabulary: byte-pair merges that never straddle a character."""

from collections import Counter

import tiktoken
from tokenizers import Regex, Tokenizer, models, pre_tokenizers, trainers

# The codec's words (first_word_length), except that each digit stands alone: numbers have few
# repeats to learn, and single digits let the network copy and compare them.
LETTER = r"A-Za-z\x{C0}-\x{1FFF}\x{2C00}-\x{1EFFF}"
WORD = rf"'(?:s|t|re|ve|m|ll|d)| ?[{LETTER}]+| ?[0-9]| ?[^ {LETTER}0-9]+| +(?![^ ])| +"
LEAST_CHARACTER_COUNT = 8
CHARACTERS_SHARE = 0.6


def learn_pieces(lines: list[str], size: int) -> list[bytes]:
    """Bytes, the beginnings of characters, characters, merges, and last the end of a message."""
    counts = Counter("".join(lines))
    common = [c for c, n in counts.most_common() if n >= LEAST_CHARACTER_COUNT]
    alphabet = common[: int(size * CHARACTERS_SHARE)]
    tokenizer = Tokenizer(models.BPE(unk_token="\0"))
    tokenizer.pre_tokenizer = pre_tokenizers.Split(Regex(WORD), "isolated")
    trainer = trainers.BpeTrainer(vocab_size=size + len(counts), show_progress=False)
    known = set(alphabet)
    rare_as_space = {ord(c): " " for c in counts if c not in known}
    tokenizer.train_from_iterator((line.translate(rare_as_space) for line in lines), trainer)
    ranks = tokenizer.get_vocab()
    merges = sorted((piece for piece in ranks if len(piece) > 1), key=lambda piece: ranks[piece])

    pieces = [bytes([byte]) for byte in range(256)]
    characters = [c.encode() for c in alphabet]
    pieces += [c[:length] for length in (2, 3, 4) for c in characters]
    pieces += [merge.encode() for merge in merges if "  " not in merge]
    return [*list(dict.fromkeys(pieces))[: size - 1], b""]


def splitter(pieces: list[bytes]) -> tiktoken.Encoding:
    """Merges by the rank of the result, as the codec does."""
    ranks = {piece: rank for rank, piece in enumerate(pieces) if piece}
    return tiktoken.Encoding("world", pat_str=WORD, mergeable_ranks=ranks, special_tokens={})
