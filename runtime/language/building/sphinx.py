"""Reads the trigram model that PocketSphinx ships, whose own ARPA export crashes on it.

The file is a trie from each word back to the words before it. After a header and tables of
quantised values come the unigrams, the bit-packed bigrams and trigrams, and the spellings.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_MAGIC = b"Trie Language Model\x03"
_LOG_BASE = 1.0001
_BINS = 1 << 16
_UNIGRAM = np.dtype([("chance", "<f4"), ("backoff", "<f4"), ("next", "<u4")])


@dataclass(frozen=True)
class Grams:
    words: NDArray[np.int64]  # (grams, order), the earliest word first
    chances: NDArray[np.float64]  # of the last word, after the others


@dataclass(frozen=True)
class TrigramModel:
    words: list[str]
    frequencies: NDArray[np.float64]
    pairs: Grams
    triples: Grams


def read_trigram_model(path: Path) -> TrigramModel:
    content = path.read_bytes()
    if not content.startswith(_MAGIC):
        raise ValueError(f"{path} is not a PocketSphinx trigram model")
    ones, twos, threes = np.frombuffer(content, "<u4", 3, len(_MAGIC)).tolist()
    at = len(_MAGIC) + 16
    bins = np.frombuffer(content, "<f4", 3 * _BINS, at).reshape(3, _BINS)
    unigrams = np.frombuffer(content, _UNIGRAM, ones + 1, at + bins.nbytes)
    at += bins.nbytes + unigrams.nbytes
    (before, _, two_bins, links), at = _unpack(
        content, at, twos, [ones.bit_length(), 16, 16, threes.bit_length()]
    )
    (earliest, three_bins), at = _unpack(content, at, threes, [ones.bit_length(), 16])
    last = _parents(unigrams["next"])
    pairs = np.column_stack([before[: len(last)], last])
    pair = _parents(links[: len(last) + 1])
    triples = np.column_stack([earliest[: len(pair)], pairs[pair]])
    return TrigramModel(
        content[at + 4 :].decode().split("\0")[:ones],
        _linear(unigrams["chance"][:ones]),
        Grams(pairs, _linear(bins[0][two_bins[: len(pairs)]])),
        Grams(triples, _linear(bins[2][three_bins[: len(triples)]])),
    )


def _unpack(
    content: bytes, at: int, count: int, widths: list[int]
) -> tuple[list[NDArray[np.int64]], int]:
    """The fields of `count` records and their sentinel, and where the next table begins."""
    size = ((count + 1) * sum(widths) + 7) // 8
    windows = np.ndarray(size, "<i8", content, at, strides=(1,))
    bits = np.arange(count + 1) * sum(widths)
    fields = []
    for width in widths:
        fields.append((windows[bits >> 3] >> (bits & 7)) & ((1 << width) - 1))
        bits += width
    return fields, at + size + 8


def _parents(first_children: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(first_children) - 1), np.diff(first_children))


def _linear(logs: NDArray[np.float32]) -> NDArray[np.float64]:
    return _LOG_BASE ** logs.astype(np.float64)
