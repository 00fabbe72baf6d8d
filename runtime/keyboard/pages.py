"""A page as the person sees it, and the two that no layout can leave out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from facespell.display.scene import Grid, Key
from facespell.runtime.keyboard.keys import BACK, CONFIRM, WAKE, Action, Binding, Labels
from facespell.runtime.keyboard.layout import Sheet


@dataclass(frozen=True, eq=False)
class Page:
    grid: Grid
    bindings: tuple[Binding | None, ...]  # None for an empty place
    prior: NDArray[np.float64]
    prompt: str = ""
    guarded: frozenset[int] = frozenset()  # cells that need far stronger evidence


def sleeping_page(labels: Labels) -> Page:
    grid = Grid(3, 3, (Key(labels.wake, 1, 1, kind="control"),))
    return Page(grid, (WAKE,), np.ones(1), guarded=frozenset({0}))


def question_page(labels: Labels, action: Action) -> Page:
    """No stands where the wake key did, so that a stare at one spot confirms nothing."""
    answers = (labels.yes, labels.no, labels.back)
    keys = tuple(Key(label, 1, 2 * at, kind="control") for at, label in enumerate(answers))
    prompt = getattr(labels, f"ask_{action}")
    prior = np.array([0.4, 0.4, 0.2])
    return Page(Grid(3, 5, keys), (CONFIRM, BACK, BACK), prior, prompt, frozenset({0}))


def fill(
    sheet: Sheet, words: Iterable[str], phrases: Sequence[str], turn: int
) -> tuple[Grid, tuple[Binding | None, ...]]:
    """Put words, and the phrases that `turn` presses of More bring up, in their places."""
    room = sheet.count(Action.PHRASE)
    starts = range(0, len(phrases), room) if room and phrases else range(1)
    supply = {Action.WORD: iter(words), Action.PHRASE: iter(phrases[starts[turn % len(starts)] :])}
    keys: list[Key] = []
    bindings: list[Binding | None] = []
    for key, binding in zip(sheet.grid.keys, sheet.bindings, strict=True):
        if binding.action in supply:
            binding = Binding(binding.action, next(supply[binding.action], ""))
            key = replace(key, label=binding.text)
        elif binding.action is Action.MORE and len(starts) == 1:
            key = replace(key, label="")
        keys.append(key)
        bindings.append(binding if key.label else None)
    return replace(sheet.grid, keys=tuple(keys)), tuple(bindings)
