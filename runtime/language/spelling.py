"""How words that are in no list are spelled, judged by the ones that are."""

from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.language.counting import refine
from facespell.runtime.language.vocabulary import ALPHABET, RESERVED

_SAMPLE = 15_000  # words
_CONTEXT = 3  # letters
_CAUTION = 4.0
_ANY_LETTER = 0.02
_EVEN = np.bincount(list(ALPHABET), minlength=256) / len(ALPHABET)


class Spelling:
    def __init__(self, spellings: NDArray[np.bytes_]) -> None:
        sample = spellings[len(RESERVED) :: max(1, len(spellings) // _SAMPLE)]
        letters = np.frombuffer(b"\0".join([b"", *sample.tolist(), b""]), np.uint8)
        frequencies = np.bincount(letters, minlength=256) / len(letters)
        # Not a cached method, which would make a cycle.
        self._after = lru_cache(maxsize=512)(partial(_estimate, letters, frequencies))

    def next_letter(self, prefix: bytes) -> NDArray[np.float64]:
        """The chance of each byte, where 0 ends the word."""
        return self._after((b"\0" + prefix)[-_CONTEXT:])

    def chance_of(self, prefix: bytes) -> float:
        steps = [self.next_letter(prefix[:at])[letter] for at, letter in enumerate(prefix)]
        return float(np.prod(steps))


def _estimate(
    letters: NDArray[np.uint8], frequencies: NDArray[np.float64], context: bytes
) -> NDArray[np.float64]:
    chances = frequencies.copy()
    refine(chances, letters, context, _CAUTION)
    chances += _ANY_LETTER * _EVEN
    return chances / float(chances.sum())
