"""The next letter and the next word, from the shipped model and the person's own history."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.language.history import History
from facespell.runtime.language.lexicon import DATA, Case, Lexicon, load_lexicon
from facespell.runtime.language.spelling import Spelling
from facespell.runtime.language.vocabulary import ALPHABET, BOUNDARY, UNKNOWN, Vocabulary, encode
from facespell.runtime.language.words import (
    LONGEST_WORD,
    capitalised,
    plain_sentences,
    sentences,
    split_last_word,
    words_of,
)

_OVERLOOKED = 0.05  # the chance that a wanted word on offer is spelled out all the same
_COMMA = 0.02
_LONG_TAIL = 2000  # words; among more, those below the mean are not worth sorting
_CANDIDATES = 24  # the likeliest words, from which the offers are chosen
_CODES = list(ALPHABET)


@dataclass(frozen=True)
class Forecast:
    """How the word being typed goes on. Together, the chances sum to 1."""

    letters: dict[str, float]  # small letters; " " ends the word, and "?" is any other letter
    words: dict[str, float]  # those on offer, the best first


class Predictor:
    """`learned` is what `WordStore.load` returns. Nothing is read after construction."""

    def __init__(self, language: str, learned: Sequence[str] = ()) -> None:
        self._lexicon = load_lexicon(language)
        frequencies = self._lexicon.frequencies()
        self._vocabulary = Vocabulary(self._lexicon.spellings)
        self._spelling = Spelling(self._lexicon.spellings)
        self._history = History(self._vocabulary, frequencies)
        starter = plain_sentences((DATA / f"{language}-starter.txt").read_text("utf-8"))
        self._history.add([*starter, *learned])
        # A cached method would make a cycle, and keep megabytes of a replaced predictor alive.
        estimate = partial(_estimate, self._lexicon, frequencies, self._history)
        self._chances_after = lru_cache(maxsize=3)(estimate)

    def learn(self, text: str) -> None:
        self._history.add(plain_sentences(text))
        self._chances_after.cache_clear()

    def predict(self, text: str, offers: int = 0, passed: Set[str] = frozenset()) -> Forecast:
        """What follows `text`, with up to `offers` words, none of which has been `passed` over."""
        before, begun = split_last_word(text)
        prefix = encode(begun)
        chances = self._chances_after(self._context(before))
        numbers, next_letters = self._vocabulary.continuing(prefix)
        weights = chances[numbers]
        stale = np.isin(numbers, self._vocabulary.numbers(list(passed)))
        chosen = self._rank(numbers, np.where(stale, 0, weights), len(prefix)) if offers else []
        weights[stale] *= _OVERLOOKED
        words = {}
        for at in chosen[:offers]:
            words[self._vocabulary[numbers[at]]] = weights[at] * (1 - _OVERLOOKED)
            weights[at] *= _OVERLOOKED
        unlisted = chances[UNKNOWN] * self._spelling.chance_of(prefix[: LONGEST_WORD + 1])
        letters = unlisted * self._spelling.next_letter(prefix)
        letters += np.bincount(next_letters, weights, minlength=256)
        total = letters.sum() + sum(words.values())
        return Forecast(
            dict(zip(ALPHABET.values(), (letters[_CODES] / total).tolist(), strict=True)),
            {word: float(weight / total) for word, weight in words.items()},
        )

    def marks(self, text: str) -> dict[str, float]:
        """The chance of each punctuation mark after the last word of `text`."""
        context = self._context(text)
        if len(context) == 1:
            return {}
        ends = float(self._chances_after(context)[BOUNDARY])
        endings = self._history.ending_after(context[1])
        return {mark: ends * share for mark, share in endings.items()} | {",": (1 - ends) * _COMMA}

    def cased(self, word: str) -> str:
        """`word` with a capital if it takes one in mid-sentence, as names and German nouns do."""
        (number,) = self._vocabulary.numbers([word])
        listed = number < len(self._lexicon.cases)
        case = self._lexicon.cases[number] if listed else Case.SMALL
        if case == Case.UPPER:
            return word.upper()
        # One use makes a name of a new word; a listed one needs two more with than without.
        own_name = number != UNKNOWN and self._history.capital_votes(number) > int(listed)
        return capitalised(word) if case == Case.CAPITAL or own_name else word

    def _context(self, text: str) -> tuple[int, ...]:
        return BOUNDARY, *self._vocabulary.numbers(words_of(sentences(text)[-1]))

    def _rank(
        self, numbers: NDArray[np.intp], weights: NDArray[np.float64], typed: int
    ) -> list[int]:
        """Places in `numbers`, in order of the presses that offering each is expected to save."""
        least = weights.mean() if len(weights) > _LONG_TAIL else 0
        candidates = np.flatnonzero(weights > least)
        likeliest = candidates[np.argsort(weights[candidates])[-_CANDIDATES:]]
        savings = {}
        for at in likeliest.tolist():
            left = len(self._vocabulary[numbers[at]]) - typed
            if left and self._may_offer(numbers[at]):
                # A word left out now is mostly offered a letter later, so length counts for little.
                savings[at] = weights[at] * left**0.25
        return sorted(savings, key=lambda at: (-savings[at], at))

    def _may_offer(self, number: int) -> bool:
        return bool(self._history.used[number] or not self._lexicon.withheld[number])


def _estimate(
    lexicon: Lexicon, frequencies: NDArray[np.float64], history: History, context: tuple[int, ...]
) -> NDArray[np.float64]:
    chances = frequencies.copy()
    lexicon.condition(chances, context)
    return history.adapt(chances, context)
