"""Keeps the n-grams that say most, and packs them as a Lexicon holds them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.language.building.sphinx import Grams
from facespell.runtime.language.lexicon import STEPS_PER_BIT, context_key

KEPT = 400_000  # of the bigrams, and of the trigrams


def quantise(chances: NDArray[np.float64]) -> NDArray[np.uint8]:
    return np.array(np.clip(np.round(-np.log2(chances) * STEPS_PER_BIT), 0, 255), np.uint8)


def renumber(grams: Grams, numbers: NDArray[np.int64]) -> Grams:
    """The grams in our numbering, without those that have a word we lack (numbered -1)."""
    words = numbers[grams.words]
    known = (words >= 0).all(axis=1)
    return Grams(words[known], grams.chances[known])


def prune(frequencies: NDArray[np.float64], pairs: Grams, triples: Grams) -> list[Grams]:
    """A gram's worth is how often it occurs, times how far the shorter context would be off."""
    first, last = pairs.words.T
    kept_pairs = _best(pairs, frequencies[first], frequencies[last])
    first, middle, last = triples.words.T
    occurs = frequencies[first] * _after(pairs, frequencies, first, middle)
    return [kept_pairs, _best(triples, occurs, _after(kept_pairs, frequencies, middle, last))]


def pack(tables: list[Grams]) -> dict[str, NDArray[Any]]:
    rows = np.array(
        sorted(
            (context_key(words[:-1]), words[-1], surprise)
            for grams in tables
            for words, surprise in zip(
                grams.words.tolist(), quantise(grams.chances).tolist(), strict=True
            )
        ),
        np.uint32,
    ).reshape(-1, 3)
    contexts, starts = np.unique(rows[:, 0], return_index=True)
    return {
        "contexts": contexts,
        "starts": np.append(starts, len(rows)).astype(np.uint32),
        "followers": rows[:, 1].astype(np.uint16),
        "follower_surprises": rows[:, 2].astype(np.uint8),
    }


def _best(grams: Grams, occurs: NDArray[np.float64], fallback: NDArray[np.float64]) -> Grams:
    divergence = grams.chances * np.log(grams.chances / fallback) - grams.chances + fallback
    best = np.argsort(-occurs * divergence, kind="stable")[:KEPT]
    return Grams(grams.words[best], grams.chances[best])


def _after(
    pairs: Grams,
    frequencies: NDArray[np.float64],
    first: NDArray[np.int64],
    last: NDArray[np.int64],
) -> NDArray[np.float64]:
    """Roughly, the chance of each `last` after its `first`."""
    keys, wanted = pairs.words @ [1 << 16, 1], (first << 16) + last
    order = np.argsort(keys)
    at = order[np.minimum(keys[order].searchsorted(wanted), len(keys) - 1)]
    return np.where(keys[at] == wanted, pairs.chances[at], frequencies[last] / 2)
