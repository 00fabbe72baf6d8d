"""A shipped language file: its words, and their chances after the two words before."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.errors import UserError

DATA = Path(__file__).parent / "data"
VERSION = 1
STEPS_PER_BIT = 8  # a chance is stored in one byte, as its surprise

_CHANCES = 2.0 ** (-np.arange(256) / STEPS_PER_BIT)
_LEAST_LEFT = 0.02  # for the words that a context does not list


class Case(IntEnum):
    """How a word is written in mid-sentence."""

    SMALL = 0
    CAPITAL = 1
    UPPER = 2


@dataclass(frozen=True)
class Lexicon:
    spellings: NDArray[np.bytes_]  # sorted
    cases: NDArray[np.uint8]
    withheld: NDArray[np.bool_]  # not offered until the person has used it
    surprises: NDArray[np.uint8]  # of each word, with no context
    contexts: NDArray[np.uint32]  # sorted, as made by `context_key`
    starts: NDArray[np.uint32]  # where each context's run begins in the next two
    followers: NDArray[np.uint16]
    follower_surprises: NDArray[np.uint8]

    def frequencies(self) -> NDArray[np.float64]:
        chances = _CHANCES[self.surprises]
        return chances / float(chances.sum())

    def condition(self, chances: NDArray[np.float64], context: Sequence[int]) -> None:
        """Turn `frequencies` into the chances after `context`, in place, by backing off."""
        for length in range(1, min(2, len(context)) + 1):
            if context[-length] >= len(self.spellings):
                return
            key = np.uint32(context_key(context[-length:]))
            at = self.contexts.searchsorted(key)
            if at < len(self.contexts) and self.contexts[at] == key:
                run = slice(self.starts[at], self.starts[at + 1])
                listed, theirs = self.followers[run], _CHANCES[self.follower_surprises[run]]
                left = max(_LEAST_LEFT, 1 - theirs.sum())
                chances[listed] = 0
                chances *= left / chances.sum()
                chances[listed] = theirs * (1 - left) / theirs.sum()


def context_key(context: Sequence[int]) -> int:
    """One word is its own number; of two, the earlier one's, plus 1, fills the upper half."""
    return context[-1] + ((context[0] + 1) << 16 if len(context) == 2 else 0)


def load_lexicon(language: str) -> Lexicon:
    path = DATA / f"{language}.npz"
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            if arrays["version"] == VERSION:
                return Lexicon(**{name: arrays[name] for name in arrays if name != "version"})
    except (OSError, ValueError, EOFError, BadZipFile, zlib.error):
        raise UserError(f"{path} is missing or damaged; install facespell again.") from None
    raise UserError(f"{path} is not of version {VERSION}; install facespell again.")
