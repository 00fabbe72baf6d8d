"""How likely each key is to be the one wanted next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.keyboard.draft import Draft
from facespell.runtime.keyboard.keys import DELETE, SPACE, UNDO, Action, Binding
from facespell.runtime.keyboard.layout import Layout
from facespell.runtime.language.words import ENDINGS, split_last_word

FLOOR = 0.0005  # for every key, so that anything can be typed

_SEND = Binding(Action.SEND)
_MOST_DOUBT = 0.6
_STILL_WANTED = 0.15  # of a choice that was just taken back
_SEND_AFTER_SENTENCE = 0.5
_SEND_AFTER_WORD = 0.03
_MARKS_UNAIDED = {".": 0.1, "?": 0.05, "!": 0.02, ",": 0.03}

# On the first page, beside a total of 1 for the text: in mid-message, and before one is begun.
_CONTROLS = {
    Action.DELETE: (0.01, 0.0),
    Action.DELETE_WORD: (0.002, 0.0),
    Action.UNDO: (0.004, 0.004),
    Action.SAY: (0.002, 0.04),
    Action.PHRASE: (0.002, 0.02),
    Action.PAGE: (0.003, 0.03),
    Action.CALL: (0.001, 0.01),
    Action.SLEEP: (0.001, 0.01),
}


@dataclass(frozen=True)
class Doubt:
    """What the last press says about the next."""

    chance: float = 0.0  # that it was not the key wanted
    remedy: Binding | None = None  # the key that would then put it right
    rejected: Binding | None = None  # the choice that it took back


def doubt_after(edit: Binding, chance: float, old: str, new: str) -> Doubt:
    """One wrong character is put right with Delete, and anything else with Undo."""
    one_more = bool(new) and new[:-1].lower() == old.lower()
    deleted = Binding(Action.TYPE, old[-1:].lower()) if edit == DELETE else None
    return Doubt(chance, DELETE if one_more else UNDO, deleted)


def text_odds(
    draft: Draft,
    letters: Mapping[str, float],
    words: Mapping[str, float],
    marks: Mapping[str, float] | None,
) -> dict[Binding, float]:
    """Share out the language model's view among the keys.

    `letters` and `words` sum to 1, with " " for the end of the word. `marks` gives the chance
    of each punctuation mark after that word, or after the last one when none is begun.
    """
    odds = {Binding(Action.TYPE, letter): chance for letter, chance in letters.items()}
    odds |= {Binding(Action.WORD, word): chance for word, chance in words.items()}
    endings = {Binding(Action.TYPE, mark): p for mark, p in (marks or _MARKS_UNAIDED).items()}
    endings[_SEND] = _SEND_AFTER_WORD
    last = draft.text.rstrip()[-1:]
    if split_last_word(draft.text)[1]:
        return odds | _scaled(endings | {SPACE: _rest(endings)}, odds.get(SPACE, 0))
    if last.isdigit() and not draft.text.endswith(" "):
        endings[SPACE] = 0.8 * _rest(endings)
    elif last and last in ENDINGS:
        endings = {_SEND: _SEND_AFTER_SENTENCE}
    elif not draft.soft_space or not last.isalpha():
        endings = {}
    return odds | _scaled(odds, _rest(endings)) | endings


def control_odds(bindings: Sequence[Binding | None], draft: Draft) -> dict[Binding, float]:
    return {
        binding: _CONTROLS[binding.action][not draft.text]
        for binding in bindings
        if binding and binding.action in _CONTROLS
    }


def page_odds(layout: Layout, odds: Mapping[Binding, float]) -> dict[Binding, float]:
    """A key that opens a page also stands for the symbols that are only to be had there."""
    home, pages = layout.sheets[layout.home], {}
    for link in home.links:
        key = Binding(Action.PAGE, link)
        beyond = (each for each in layout.sheets[link].bindings if each not in home.bindings)
        pages[key] = sum(odds.get(each, 0) for each in (key, *beyond))
    return pages


def weigh(
    bindings: Sequence[Binding | None], odds: Mapping[Binding, float] | None, doubt: Doubt
) -> NDArray[np.float64]:
    """The prior over a page's cells; None is an empty place. Without `odds`, keys are alike."""
    live = np.array([binding is not None for binding in bindings])
    prior = live.astype(np.float64)
    if odds is not None:
        prior *= [odds.get(_folded(binding), 0) + 1e-12 if binding else 0 for binding in bindings]
    if doubt.rejected in bindings and doubt.rejected:
        prior[bindings.index(doubt.rejected)] *= _STILL_WANTED
    prior /= prior.sum()
    if doubt.remedy in bindings and doubt.remedy:
        chance = min(doubt.chance, _MOST_DOUBT)
        prior *= 1 - chance
        prior[bindings.index(doubt.remedy)] += chance
    return np.where(live, FLOOR + (1 - FLOOR * live.sum()) * prior, 0.0)


def _folded(binding: Binding) -> Binding:
    return Binding(Action.TYPE, binding.text.lower()) if binding.action is Action.TYPE else binding


def _rest(odds: Mapping[Binding, float]) -> float:
    return max(0.02, 1 - sum(odds.values()))


def _scaled(odds: Mapping[Binding, float], factor: float) -> dict[Binding, float]:
    return {binding: factor * chance for binding, chance in odds.items()}
