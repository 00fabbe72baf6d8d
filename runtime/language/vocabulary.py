"""Every word that the predictor knows, by number, packed at one byte a letter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.language.words import LONGEST_WORD

BOUNDARY = 0  # stands between sentences
UNKNOWN = 1  # stands for all other words
RESERVED = (b"", b"\x01")
MOST_ADDED = 20_000

# Latin-1's small letters, the end of the word, and "?" for any other letter.
ALPHABET = {code: chr(code) for code in (*range(0x61, 0x7B), *range(0xDF, 0x100)) if code != 0xF7}
ALPHABET |= {0: " ", ord("'"): "'", ord("?"): "?"}
SPELLING = np.dtype(f"S{LONGEST_WORD + 1}")

_OTHERS = bytes(code if code in ALPHABET else ord("?") for code in range(256))


def encode(word: str) -> bytes:
    return word.lower().encode("latin-1", "replace").translate(_OTHERS)


class Vocabulary:
    """The shipped words in sorted order, then the person's own in the order they came."""

    def __init__(self, spellings: NDArray[np.bytes_]) -> None:
        self._spellings = spellings
        self._shipped = len(spellings)
        self._added: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self._spellings)

    def __getitem__(self, number: int) -> str:
        return bytes(self._spellings[number]).decode("latin-1")

    def numbers(self, words: Sequence[str]) -> list[int]:
        return self._find([encode(word) for word in words])

    def add(self, words: Sequence[str]) -> list[int]:
        """The words' numbers. New ones get theirs while there is room."""
        spellings = [encode(word) for word in words]
        numbers, new = self._find(spellings), []
        for at, spelling in enumerate(spellings):
            if numbers[at] != UNKNOWN or len(spelling) > LONGEST_WORD or b"?" in spelling:
                continue
            if spelling not in self._added and len(self._added) < MOST_ADDED:
                self._added[spelling] = self._shipped + len(self._added)
                new.append(spelling)
            numbers[at] = self._added.get(spelling, UNKNOWN)
        if new:
            self._spellings = np.concatenate([self._spellings, np.array(new, SPELLING)])
        return numbers

    def continuing(self, prefix: bytes) -> tuple[NDArray[np.intp], NDArray[np.uint8]]:
        """The words that begin with `prefix`, and the letter that follows it in each."""
        if len(prefix) > LONGEST_WORD:
            return np.zeros(0, np.intp), np.zeros(0, np.uint8)
        bounds = np.array([prefix, prefix.ljust(SPELLING.itemsize, b"\xff")], SPELLING)
        first, last = self._spellings[: self._shipped].searchsorted(bounds)
        letters = self._spellings.view(np.uint8).reshape(len(self), -1)
        same = letters[self._shipped :, : len(prefix)] == np.frombuffer(prefix, np.uint8)
        added = self._shipped + np.flatnonzero(same.all(axis=1))
        numbers = np.concatenate([np.arange(max(first, len(RESERVED)), last), added])
        return numbers, letters[:, len(prefix)][numbers]

    def _find(self, spellings: list[bytes]) -> list[int]:
        wanted = np.array(spellings, SPELLING)
        places = self._spellings[: self._shipped - 1].searchsorted(wanted)
        listed = np.where(self._spellings[places] == wanted, places, UNKNOWN).tolist()
        return list(map(self._added.get, spellings, listed))
