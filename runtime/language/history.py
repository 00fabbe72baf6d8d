"""What the person has written, and how it bends the shipped model towards them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.language.counting import refine
from facespell.runtime.language.vocabulary import BOUNDARY, UNKNOWN, Vocabulary
from facespell.runtime.language.words import ENDINGS

MOST_REMEMBERED = 400_000  # words and sentence ends: more than a WordStore ever holds

_BATCH = 4000  # sentences split at a time, which bounds the memory that loading takes
_CONTEXT = 3  # words
_CAUTION = 2.0
_SHIPPED_WORDS = 5000  # the shipped frequencies weigh as much as this many of the person's words
_OWN_SHARE = 0.03  # for the person's words whatever the context, which is how new ones get in
_RECENT_SHARE = 0.01
_RECENT = 300  # words
_ENDING_GUESS = np.array([1.2, 0.5, 0.3])  # as sightings, in the order of ENDINGS


class History:
    def __init__(self, vocabulary: Vocabulary, frequencies: NDArray[np.float64]) -> None:
        self._vocabulary = vocabulary
        self._frequencies = frequencies
        self._sequence = np.array([BOUNDARY], np.int32)
        self._capitals = np.zeros(len(vocabulary), np.int32)
        self._endings: Counter[tuple[int, str]] = Counter()  # by the sentence's first word
        self._tally()

    def add(self, sentences: Sequence[str]) -> None:
        """Take in plain sentences, oldest first."""
        # The newest go first, so that theirs are the words kept if the vocabulary fills up.
        starts = reversed(range(0, len(sentences), _BATCH))
        batches = [self._read(sentences[start : start + _BATCH]) for start in starts]
        self._sequence = np.concatenate([self._sequence, *reversed(batches)])[-MOST_REMEMBERED:]
        self._tally()

    def adapt(self, chances: NDArray[np.float64], context: Sequence[int]) -> NDArray[np.float64]:
        """The person's chances for every word, from the shipped model's for its own."""
        own = self._own.copy()
        own[: len(chances)] += chances * self._taste * ((1 - own.sum()) / (chances @ self._taste))
        refine(own, self._sequence, context[-_CONTEXT:], _CAUTION)
        return own

    def capital_votes(self, number: int) -> int:
        """The word's uses in mid-sentence with a capital, less those without."""
        return int(self._capitals[number])

    def ending_after(self, first_word: int) -> dict[str, float]:
        """Which mark closes a sentence that opens with this word."""
        counts = _ENDING_GUESS + [self._endings[first_word, mark] for mark in ENDINGS]
        return dict(zip(ENDINGS, (counts / counts.sum()).tolist(), strict=True))

    def _read(self, sentences: Sequence[str]) -> NDArray[np.int32]:
        words = " ".join(f"{sentence.rstrip(ENDINGS)} ." for sentence in sentences).split()
        distinct = [word for word in dict.fromkeys(reversed(words)) if word != "."]
        numbers = dict(zip(distinct, self._vocabulary.add(distinct), strict=True)) | {".": BOUNDARY}
        sequence = np.fromiter(map(numbers.__getitem__, words), np.int32, len(words))
        opens = np.roll(sequence == BOUNDARY, 1)
        for first_word, sentence in zip(sequence[opens].tolist(), sentences, strict=True):
            if sentence.endswith(tuple(ENDINGS)):
                self._endings[first_word, sentence[-1]] += 1
        # A sentence's first word, like shouting, says nothing about names.
        vote = {word: -1 if word[0].islower() else not word[1:].isupper() for word in numbers}
        votes = np.fromiter(map(vote.__getitem__, words), np.int32, len(words))
        self._capitals = np.pad(self._capitals, (0, len(self._vocabulary) - len(self._capitals)))
        np.add.at(self._capitals, sequence[~opens], votes[~opens])
        return sequence

    def _tally(self) -> None:
        size, total = len(self._vocabulary), len(self._sequence)
        counts = np.bincount(self._sequence, minlength=size)
        recent = np.bincount(self._sequence[-_RECENT:], minlength=size)
        self.used = counts > 0
        self._own = _OWN_SHARE * counts / total + _RECENT_SHARE * recent / _RECENT
        # Each word is scaled by the root of how much more the person uses it (Kneser et al. 1997).
        expected = self._frequencies * _SHIPPED_WORDS
        surplus = np.maximum(counts[: len(expected)] - 0.75, 0)
        self._taste = np.sqrt((surplus + expected) / (expected * (1 + total / _SHIPPED_WORDS)))
        self._taste[UNKNOWN] = 1
